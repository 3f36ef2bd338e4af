// Between a chart's values and its pixels.

/** @import { Layout, Region, Scale } from "../runtime/types.js" */

/** @type {(scale: Scale, value: number) => number} */
export function shareOf({ low, high, log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** @type {(scale: Scale, share: number) => number} */
export function valueAt({ low, high, log }, share) {
  return log ? low * (high / low) ** share : low + (high - low) * share;
}

/**
 * The pixels of a region, as left, top, width and height.
 * @type {(layout: Layout, region: Region) => [number, number, number, number]}
 */
export function rectangle(layout, region) {
  const [left, right] = region.x.map((x) => layout.left + shareOf(layout.x, x) * (layout.right - layout.left));
  const [bottom, top] = region.y.map((y) => layout.bottom - shareOf(layout.y, y) * (layout.bottom - layout.top));
  return [left, top, right - left, bottom - top];
}

/**
 * A range scaled by `factor` about the share `about`, then moved by the share `shift`. It stays as it
 * is where it would leave what numbers can show.
 * @type {(scale: Scale, factor: number, about: number, shift: number) => [number, number]}
 */
export function moved(scale, factor, about, shift) {
  const [low, high] = [0, 1].map((end) => valueAt(scale, about + (end - about) * factor + shift));
  const size = Math.max(Math.abs(low), Math.abs(high));
  const isSane = high - low > 1e-7 * size && size < 1e20 && size > 1e-20 && (!scale.log || low > 1e-40);
  return isSane ? [low, high] : [scale.low, scale.high];
}

/** @param {number} value */
export function figure(value) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : "∞";
  const size = Math.abs(value);
  return (
    size !== 0 && (size < 1e-4 || size >= 1e6) ? value.toExponential(3) : String(Number(value.toPrecision(4)))
  ).replace(/^-/, "−");
}
