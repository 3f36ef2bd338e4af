// A chart's figures: under the pointer, and as a table.

import { element } from "../runtime/dom.js";
import { swatch } from "../runtime/theme.js";
import { figure, shareOf, valueAt } from "./geometry.js";
import { cellsOf } from "./painting.js";

/** @import { Chart, Layout, Series, Table } from "../runtime/types.js" */

/** @typedef {Omit<Series, "x" | "y"> & {x: number[], y: number[]}} Curve */

/** @param {Uint8Array} bytes */
const numbers = (bytes) => [...new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8)];

/**
 * @param {Chart} chart
 * @returns {Curve[]}
 */
const dataSeries = (chart) =>
  chart.series
    .filter(({ label, mark, x }) => label && mark !== "guide" && x.length > 0)
    .map((series) => ({ ...series, x: numbers(series.x), y: numbers(series.y) }));

/** @param {string} label */
const symbol = (label) => label.split(/ \(|,/)[0];

/**
 * The point of a series nearest to a position, which is given in shares of the axes.
 * @param {Curve} series
 * @param {Layout} layout
 * @param {[number, number]} position
 */
function nearest({ x, y, mark }, layout, [across, up]) {
  let [best, distance] = [0, Infinity];
  x.forEach((value, i) => {
    const away = Math.hypot(shareOf(layout.x, value) - across, mark === "dots" ? shareOf(layout.y, y[i]) - up : 0);
    if (away < distance) [best, distance] = [i, away];
  });
  return { x: x[best], y: y[best], distance };
}

/**
 * Every value shown was computed, with the place that it belongs to: nothing is interpolated.
 * @type {(chart: Chart, layout: Layout, position: [number, number]) => HTMLElement[]}
 */
export function readout(chart, layout, position) {
  const [x, y] = [valueAt(layout.x, position[0]), valueAt(layout.y, position[1])];
  /** @type {(x: number, y: number) => HTMLElement} */
  const place = (x, y) =>
    element("div", {}, `${symbol(chart.x.label)} = ${figure(x)}, ${symbol(chart.y.label)} = ${figure(y)}`);
  if (chart.raster) {
    const { window: region, columns, label } = chart.raster;
    const { rows, at } = cellsOf(chart.raster);
    const [column, row] = [
      ((x - region.x[0]) / (region.x[1] - region.x[0])) * columns,
      ((region.y[1] - y) / (region.y[1] - region.y[0])) * rows,
    ].map(Math.floor);
    if (column < 0 || column >= columns || row < 0 || row >= rows) return [];
    const cell = at(column, row);
    return [place(cell[0], cell[1]), element("b", {}, `${label} = ${figure(cell[2])}`)];
  }
  if (chart.is_plane) return [place(x, y)];
  const found = dataSeries(chart)
    .filter(({ mark }) => mark !== "thin" && mark !== "rings")
    .map((series) => ({ series, ...nearest(series, layout, position) }));
  return found
    .filter(({ distance }) => distance < 0.13)
    .map(({ series, x, y }) =>
      element("div", {}, swatch(series.colour), `${series.label}: `, element("b", {}, figure(y)), ` at ${figure(x)}`),
    );
}

/**
 * @param {Chart} chart
 * @returns {Table}
 */
export function figuresOf(chart) {
  /** @type {(cells: string[], colour: number | null) => Table["rows"][0]} */
  const row = (cells, colour) => ({ cells, colour, badge: null, actions: [] });
  const caption = `A sample of the figures of “${chart.title}”. The CSV export has more.`;
  /** @param {string[]} names */
  const columns = (names) => names.map((name) => /** @type {[string, string]} */ ([name, ""]));
  if (chart.raster)
    return {
      caption,
      columns: columns([chart.x.label, chart.y.label, chart.raster.label]),
      rows: cellsOf(chart.raster)
        .sample(12)
        .map((cell) => row(cell.map(figure), null)),
    };
  const rows = dataSeries(chart).flatMap(({ label, colour, x, y }) =>
    x.flatMap((value, i) =>
      i % Math.ceil(x.length / 40) === 0 && !Number.isNaN(value)
        ? [row([label, figure(value), figure(y[i])], colour)]
        : [],
    ),
  );
  return { caption, columns: columns(["Series", chart.x.label, chart.y.label]), rows };
}
