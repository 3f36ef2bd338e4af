// One chart on the page: drawing, moving and zooming, and its buttons.

import { button, element } from "../runtime/dom.js";
import { isDark } from "../runtime/theme.js";
import { drawSoon } from "./drawing-queue.js";
import { openFigure } from "./figure.js";
import { moved, valueAt } from "./geometry.js";
import { paint } from "./painting.js";
import { figuresOf, readout } from "./readout.js";
import { renderTable } from "./table.js";

/** @import { Chart, Layout, Region } from "../runtime/types.js" */
/**
 * What a view does when its charts are moved or clicked.
 * @typedef {object} SharedZoom
 * @property {(chart: Chart) => Partial<Region> | undefined} get
 * @property {(chart: Chart, region: Region | null) => void} set
 * @property {(chart: Chart, x: number, y: number) => void} pick
 */

/** A pointer that moves by fewer pixels has clicked, and not dragged. */
const CLICK_REACH = 4;

/** @type {WeakMap<Element, ChartView>} */
const views = new WeakMap();

export class ChartView {
  #canvas = element("canvas", { role: "img", tabindex: "0" });
  #tip = element("div", { class: "tip", hidden: "" });
  #figures = element("div");
  #tools = element("div", { class: "tools", role: "group" });
  /** @type {Chart | null} */
  #chart = null;
  /** @type {Layout | null} */
  #layout = null;
  /** @type {Region | null} */
  #zoom = null;
  /** @type {Map<number, [number, number]>} */
  #pointers = new Map();
  #reset = button("Reset", () => this.#key("0") && this.#canvas.focus(), { hidden: "" });
  /** Where the pointer went down, until it starts to drag. @type {[number, number] | null} */
  #pressed = null;
  #width = 0;
  #shared;

  /** @param {SharedZoom} [shared] Lets the core recompute the chart for where it has been moved. */
  constructor(shared) {
    this.#shared = shared;
    const table = button(
      "Table",
      () => {
        table.setAttribute("aria-expanded", String(!this.#figures.hasChildNodes()));
        this.#showFigures(!this.#figures.hasChildNodes());
      },
      { "aria-expanded": "false" },
    );
    this.#tools.append(
      this.#reset,
      button("+", () => this.#key("+"), { "aria-label": "Zoom in", class: "zoom" }),
      button("−", () => this.#key("-"), { "aria-label": "Zoom out", class: "zoom" }),
      table,
      button("Export…", () => this.#chart && openFigure(this.#zoomed(this.#chart), this.#row())),
    );
    this.root = element("figure", { class: "chart" }, this.#canvas, this.#tip, this.#tools, this.#figures);
    views.set(this.root, this);
    this.root.addEventListener("redraw", () => this.#redraw());
    new ResizeObserver(([{ contentRect }]) => {
      if (Math.floor(contentRect.width) === this.#width) return;
      this.#width = Math.floor(contentRect.width);
      this.#redraw();
    }).observe(this.root);
    this.#listen();
  }

  /** @param {Chart} chart */
  update(chart) {
    const old = this.#chart;
    const isOther = old?.id !== chart.id || old.y.log !== chart.y.log;
    const isRescaled = old?.x.high !== chart.x.high || old.y.high !== chart.y.high;
    if (isOther || (isRescaled && !this.#shared?.get(chart))) this.#zoom = null;
    this.#chart = chart;
    this.#canvas.setAttribute("aria-label", `${chart.title}: ${chart.y.label} against ${chart.x.label}`);
    this.#tools.setAttribute("aria-label", `Tools for ${chart.title}`);
    this.#canvas.classList.toggle("plane", chart.is_plane && Boolean(this.#shared));
    this.#showFigures(this.#figures.hasChildNodes());
    drawSoon(this.#draw, true);
  }

  /** @param {boolean} wanted */
  #showFigures(wanted) {
    this.#figures.replaceChildren(...(wanted && this.#chart ? [renderTable(figuresOf(this.#chart))] : []));
  }

  /**
   * @param {Chart} chart
   * @returns {Chart}
   */
  #zoomed(chart) {
    const { x, y } = { ...this.#zoom, ...this.#shared?.get(chart) };
    return {
      ...chart,
      x: x ? { ...chart.x, low: x[0], high: x[1] } : chart.x,
      y: y ? { ...chart.y, low: y[0], high: y[1] } : chart.y,
    };
  }

  /** The charts that stand in one row with this one, as they are zoomed. */
  #row() {
    const all = [...(this.root.parentElement?.children ?? [])].map((sibling) => views.get(sibling));
    return all.flatMap((view) => (view && view.#chart ? [view.#zoomed(view.#chart)] : []));
  }

  #redraw() {
    drawSoon(this.#draw);
  }

  #draw = () => {
    if (!this.#chart || this.#width < 120 || !this.root.isConnected) return;
    const start = performance.now();
    this.#reset.hidden = !this.#zoom && !this.#shared?.get(this.#chart);
    // plotters draws on whole pixels, so a plain screen gets twice as many.
    const density = Math.min(Math.max(devicePixelRatio, 2), 4);
    this.#layout = paint(this.#canvas, this.#zoomed(this.#chart), { width: this.#width, density, dark: isDark() });
    performance.measure("chart", { start });
  };

  /**
   * @param {[number, number]} factors
   * @param {[number, number]} about
   * @param {[number, number]} shift
   */
  #move(factors, about, shift) {
    if (!this.#layout || !this.#chart) return;
    const { x, y } = this.#layout;
    this.#zoom = { x: moved(x, factors[0], about[0], shift[0]), y: moved(y, factors[1], about[1], shift[1]) };
    // Several events can come before the next drawing.
    [[x.low, x.high], [y.low, y.high]] = [this.#zoom.x, this.#zoom.y];
    this.#shared?.set(this.#chart, this.#zoom);
    this.#tip.hidden = true;
    this.#redraw();
  }

  /** @param {[number, number]} position */
  #pick(position) {
    if (this.#chart && this.#layout && position.every((share) => share >= 0 && share <= 1))
      this.#shared?.pick(this.#chart, valueAt(this.#layout.x, position[0]), valueAt(this.#layout.y, position[1]));
  }

  /** @param {string} key */
  #key(key) {
    const factor = { "+": 0.6, "=": 0.6, "-": 1 / 0.6 }[key];
    const shift = /** @type {Record<string, [number, number]>} */ ({
      ArrowLeft: [-0.1, 0],
      ArrowRight: [0.1, 0],
      ArrowUp: [0, 0.1],
      ArrowDown: [0, -0.1],
    })[key];
    if (factor) this.#move([factor, this.#chart?.is_plane ? factor : 1], [0.5, 0.5], [0, 0]);
    else if (shift) this.#move([1, 1], [0, 0], shift);
    else if (key === "Enter") this.#pick([0.5, 0.5]);
    else if (key === "0" && this.#chart) {
      this.#zoom = null;
      this.#shared?.set(this.#chart, null);
      this.#redraw();
    } else return false;
    return true;
  }

  /**
   * In shares of the axes.
   * @param {MouseEvent} event
   * @returns {[number, number]}
   */
  #position({ offsetX, offsetY }) {
    const { left = 0, right = 1, top = 0, bottom = 1 } = this.#layout ?? {};
    return [(offsetX - left) / (right - left), (bottom - offsetY) / (bottom - top)];
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const position = this.#position(event);
    const lines =
      this.#chart && this.#layout && position.every((share) => share >= 0 && share <= 1)
        ? readout(this.#chart, this.#layout, position)
        : [];
    this.#tip.replaceChildren(...lines);
    this.#tip.hidden = lines.length === 0;
    const room = this.#width - this.#tip.offsetWidth;
    const left =
      event.offsetX + 14 < room ? event.offsetX + 14 : Math.max(0, event.offsetX - 14 - this.#tip.offsetWidth);
    this.#tip.style.transform = `translate(${left}px, ${event.offsetY + 16}px)`;
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const [from, to] = [this.#pointers.get(event.pointerId), this.#position(event)];
    if (!from) return this.#point(event);
    if (this.#pressed && Math.hypot(event.offsetX - this.#pressed[0], event.offsetY - this.#pressed[1]) < CLICK_REACH)
      return;
    this.#pressed = null;
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.#pointers.set(event.pointerId, to);
    if (!other) return this.#move([1, 1], [0, 0], [from[0] - to[0], from[1] - to[1]]);
    const factor =
      Math.hypot(from[0] - other[0], from[1] - other[1]) /
      Math.max(1e-3, Math.hypot(to[0] - other[0], to[1] - other[1]));
    this.#move([factor, factor], other, [0, 0]);
  }

  #listen() {
    const canvas = this.#canvas;
    canvas.addEventListener(
      "keydown",
      (event) => !event.ctrlKey && !event.metaKey && !event.altKey && this.#key(event.key) && event.preventDefault(),
    );
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pressed = this.#pointers.size === 0 ? [event.offsetX, event.offsetY] : null;
      this.#pointers.set(event.pointerId, this.#position(event));
      this.#point(event);
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("lostpointercapture", (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", (event) => (this.#tip.hidden ||= event.pointerType !== "touch"));
    canvas.addEventListener("blur", () => (this.#tip.hidden = true));
    canvas.addEventListener("click", (event) => this.#pressed && event.detail < 2 && this.#pick(this.#position(event)));
    canvas.addEventListener("dblclick", () => this.#key("0"));
    canvas.addEventListener(
      "wheel",
      (event) => {
        // Over curves the plain wheel scrolls the page.
        if (!event.ctrlKey && !event.metaKey && this.#chart?.id !== "map") return;
        event.preventDefault();
        const factor = Math.exp(Math.max(-0.25, Math.min(0.25, event.deltaY * (event.deltaMode ? 0.08 : 0.004))));
        this.#move([factor, factor], this.#position(event), [0, 0]);
      },
      { passive: false },
    );
  }
}

export function redrawCharts() {
  for (const chart of document.querySelectorAll(".chart")) chart.dispatchEvent(new Event("redraw"));
}
