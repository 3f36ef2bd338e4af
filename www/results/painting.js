// A chart as pixels. The core draws it; this puts its picture behind.

import { element } from "../runtime/dom.js";
import { withMain } from "../runtime/wasm.js";
import { rectangle } from "./geometry.js";

/** @import { Chart, Raster } from "../runtime/types.js" */

/** @type {WeakMap<Raster, HTMLCanvasElement>} */
const pictures = new WeakMap();

/** @param {Raster} raster */
function pictureOf(raster) {
  let picture = pictures.get(raster);
  if (!picture) {
    const image = new ImageData(new Uint8ClampedArray(raster.rgba), raster.columns);
    picture = element("canvas", { width: String(image.width), height: String(image.height) });
    picture.getContext("2d")?.putImageData(image, 0, 0);
    pictures.set(raster, picture);
  }
  return picture;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Chart} chart
 * @param {{width: number, density: number, dark: boolean}} options
 */
export function paint(canvas, chart, { width, density, dark }) {
  const layout = withMain(({ draw }) => draw(canvas, chart, width, density, dark));
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.save();
  context.globalCompositeOperation = "destination-over";
  context.scale(density, density);
  if (chart.raster) {
    context.save();
    context.beginPath();
    context.rect(layout.left, layout.top, layout.right - layout.left, layout.bottom - layout.top);
    context.clip();
    context.imageSmoothingEnabled = chart.raster.smooth;
    context.drawImage(pictureOf(chart.raster), ...rectangle(layout, chart.raster.window));
    context.restore();
  }
  context.restore();
  return layout;
}

/**
 * The values of a picture, with the centre of each cell.
 * @param {Raster} raster
 */
export function cellsOf({ values, columns, window: { x, y } }) {
  const numbers = new Float32Array(values.buffer, values.byteOffset, values.length / 4);
  const rows = numbers.length / columns;
  /** @type {(column: number, row: number) => [number, number, number]} */
  const at = (column, row) => [
    x[0] + ((x[1] - x[0]) * (column + 0.5)) / columns,
    y[1] - ((y[1] - y[0]) * (row + 0.5)) / rows,
    numbers[row * columns + column],
  ];
  /** @param {number} side */
  const sample = (side) => {
    /** @param {number} count */
    const spread = (count) =>
      Array.from({ length: Math.min(side, count) }, (_, i) => Math.floor(((i + 0.5) * count) / Math.min(side, count)));
    return spread(rows).flatMap((row) => spread(columns).map((column) => at(column, row)));
  };
  return { rows, at, sample };
}
