// A chart as pixels and as files. The core draws it; this puts its picture and background behind.

import { element } from "../runtime/dom.js";
import { download } from "../runtime/files.js";
import { withMain } from "../runtime/wasm.js";
import { rectangle } from "./geometry.js";

/** @import { Chart, Raster } from "../runtime/types.js" */

const EXPORT_WIDTH = 560;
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
 * @param {{width: number, density: number, dark: boolean, background?: string}} options
 */
export function paint(canvas, chart, { width, density, dark, background }) {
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
  if (background) {
    context.fillStyle = background;
    context.fillRect(0, 0, layout.width, layout.height);
  }
  context.restore();
  return layout;
}

/** @param {Chart} chart */
function svgOf(chart) {
  const [markup, layout] = withMain(({ downloads }) => downloads(chart, EXPORT_WIDTH));
  const root = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  const density = Number(root.getAttribute("width")) / layout.width;
  /** @type {(tag: string, box: number[], more: Record<string, string>) => Element} */
  const shape = (tag, box, more) => {
    const made = document.createElementNS(root.namespaceURI, tag);
    ["x", "y", "width", "height"].forEach((name, i) => made.setAttribute(name, String(box[i] * density)));
    for (const [name, value] of Object.entries(more)) made.setAttribute(name, value);
    return made;
  };
  if (chart.raster) {
    // The inner svg element clips the picture to the axes.
    const axes = [layout.left, layout.top, layout.right - layout.left, layout.bottom - layout.top];
    const clip = shape("svg", axes, { viewBox: axes.map((length) => length * density).join(" ") });
    const rendering = chart.raster.smooth ? "auto" : "optimizeSpeed";
    clip.append(
      shape("image", rectangle(layout, chart.raster.window), {
        href: pictureOf(chart.raster).toDataURL(),
        preserveAspectRatio: "none",
        "image-rendering": rendering,
      }),
    );
    root.prepend(clip);
  }
  root.prepend(shape("rect", [0, 0, layout.width, layout.height], { fill: "white" }));
  root.setAttribute("width", String(layout.width));
  root.setAttribute("height", String(layout.height));
  return new XMLSerializer().serializeToString(root);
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

/**
 * Downloads are always light, for print.
 * @type {Record<string, (chart: Chart) => void>}
 */
export const DOWNLOADS = {
  SVG: (chart) => download(`pintscope-${chart.id}.svg`, svgOf(chart)),
  PNG: (chart) => {
    const canvas = element("canvas");
    paint(canvas, chart, { width: EXPORT_WIDTH, density: 4, dark: false, background: "white" });
    canvas.toBlob((blob) => blob && download(`pintscope-${chart.id}.png`, blob));
  },
  CSV: (chart) => {
    const { raster } = chart;
    const text = raster
      ? [[chart.x.label, chart.y.label, raster.label].map((name) => `"${name}"`), ...cellsOf(raster).sample(160)]
          .join("\n")
          .replaceAll("Infinity", "inf")
      : withMain(({ downloads }) => downloads(chart, EXPORT_WIDTH))[2];
    download(`pintscope-${chart.id}.csv`, text);
  },
};
