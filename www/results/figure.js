// The dialog that makes a chart into a figure for a paper. The engine writes every format.

import { describe } from "../inputs/fields.js";
import { button, element, find, findInput } from "../runtime/dom.js";
import { copy, download } from "../runtime/files.js";
import { Runner } from "../runtime/runner.js";
import { decided } from "../runtime/store.js";
import { siteUrl } from "../runtime/wasm.js";

/** @import { Chart, InputError } from "../runtime/types.js" */

/** Each button's label, the core's name for the format, and the file's extension. */
const FORMATS = [
  ["PDF", "pdf", "pdf"],
  ["SVG", "svg", "svg"],
  ["PNG", "png", "png"],
  ["pgfplots", "pgfplots", "tex"],
  ["CSV", "csv", "csv"],
];

const runner = new Runner("engine");
/** @type {Chart} */
let chart;
/**
 * It and the chart beside it, where the two can be panels of one figure.
 * @type {Chart[]}
 */
let row = [];
/** A runner takes one request at a time. */
let queue = Promise.resolve();

const choices = () => ({
  width: Number(findInput("#figure-width").value),
  dpi: Number(findInput("#figure-dpi").value),
  has_title: findInput("#figure-titled").checked,
  is_grey: findInput("#figure-grey").checked,
});

/**
 * @param {string} format
 * @returns {Promise<[Uint8Array<ArrayBuffer>, string]>} The file, and its caption.
 */
async function written(format) {
  const font = format === "pdf" ? await (await fetch(siteUrl("www/font.ttf"))).arrayBuffer() : undefined;
  const charts = row.length > 1 && findInput("#figure-both").checked ? row : [chart];
  await runner.load(decided.study);
  return runner.call("figure", [charts, { ...choices(), format }, chart.raster?.rgba, chart.raster?.values, font]);
}

async function picture() {
  const [bytes, caption] = await written("svg");
  const source = `data:image/svg+xml,${encodeURIComponent(new TextDecoder().decode(bytes))}`;
  const image = element("img", { src: source, alt: `Preview of “${chart.title}”` });
  await image.decode();
  return { image, caption };
}

/** @returns {Promise<Uint8Array<ArrayBuffer>>} */
async function png() {
  const [{ image, caption }, { width, dpi }] = [await picture(), choices()];
  const columns = Math.round((width / 25.4) * dpi);
  const rows = Math.round((columns * image.naturalHeight) / image.naturalWidth);
  const context = element("canvas", { width: String(columns), height: String(rows) }).getContext("2d");
  if (!context) throw new Error("the browser gave no canvas");
  context.fillStyle = "white";
  context.fillRect(0, 0, columns, rows);
  context.drawImage(image, 0, 0, columns, rows);
  return runner.call("png", [context.getImageData(0, 0, columns, rows).data.buffer, [columns, dpi, caption]]);
}

/** @param {() => Promise<void>} work */
function inTurn(work) {
  queue = queue.then(work).catch((/** @type {InputError} */ error) => {
    find("#figure-caption").textContent = `No figure could be made. ${describe(error)}`;
  });
}

async function preview() {
  const { image, caption } = await picture();
  find("#figure-preview").replaceChildren(image);
  find("#figure-caption").textContent = caption;
}

function start() {
  const dialog = /** @type {HTMLDialogElement} */ (find("#figure"));
  /** @type {(format: string, extension: string) => Promise<void>} */
  const save = async (format, extension) =>
    download(
      `pintscope-${chart.id}.${extension}`,
      new Blob([format === "png" ? await png() : (await written(format))[0]]),
    );
  find("#figure-files").append(
    ...FORMATS.map(([label, format, extension]) =>
      button(label, () => inTurn(() => save(format, extension)), { "aria-label": `Download ${label}` }),
    ),
    button("Copy caption", () => copy(find("#figure-caption").textContent ?? "", "Caption")),
  );
  dialog.addEventListener("change", () => inTurn(preview));
  find("#figure-close").addEventListener("click", () => dialog.close());
}

/**
 * @param {Chart} shown
 * @param {Chart[]} neighbours The charts of its row.
 */
export function openFigure(shown, neighbours) {
  if (!find("#figure-files").hasChildNodes()) start();
  [chart, row] = [shown, neighbours.length === 2 && neighbours.every(({ raster }) => !raster) ? neighbours : []];
  find("#figure-panels").hidden = row.length === 0;
  find("#figure-preview").replaceChildren();
  find("#figure-caption").textContent = "Drawing…";
  /** @type {HTMLDialogElement} */ (find("#figure")).showModal();
  inTurn(preview);
}
