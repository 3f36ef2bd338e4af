// The tabs, and the panel that shows one view's report, its progress or its error.

import { blockList } from "../results/blocks.js";
import { redrawCharts } from "../results/chart.js";
import { button, element, find, findAll, noteLines, toast } from "../runtime/dom.js";
import { change, get, hasEquation, items, rounded, subscribe } from "../runtime/store.js";

/** @import { Chart, Region, Report } from "../runtime/types.js" */

/** Quick work shows no progress bar, which would only flicker. */
const PATIENCE = 250;
/** The pixels that a chart takes with its legend and a player. It gets its own height only when it is drawn. */
const PICTURE_HEIGHT = 440;
/** A new value in one of these makes the old zoom meaningless. */
const RESCALING = ["spectrum", "spectrum-text", "equation", "example"];

/**
 * The field `zoom`, as `curves:X0:X1:Y0:Y1;map:…`.
 * @param {Map<string, Region>} zooms
 */
const written = (zooms) =>
  [...zooms].map(([id, { x, y }]) => [id, ...[...x, ...y].map((end) => rounded(end, 8))].join(":")).join(";");

/**
 * A window that makes no sense is passed over: the chart is then shown whole.
 * @param {string} text
 */
function read(text) {
  /** @type {Map<string, Region>} */
  const zooms = new Map();
  for (const [id, ...ends] of text.split(";").map((entry) => entry.split(":"))) {
    const [x0, x1, y0, y1] = ends.map(Number);
    const isSound = x0 < x1 && y0 < y1 && Number.isFinite(x1 - x0 + y1 - y0) && (id !== "curves" || x0 > 0);
    if (isSound) zooms.set(id, { x: [x0, x1], y: [y0, y1] });
  }
  return zooms;
}

export class Views {
  /**
   * The moved charts that the core recomputes. The curves share one range of x.
   * @type {Map<string, Region>}
   */
  zooms = new Map();
  #blocks;
  #timer = 0;
  /** Whether an example has been opened, and its picture is still to come. */
  #owesPicture = false;

  constructor() {
    /** @param {Chart} chart */
    const idOf = (chart) => (chart.is_plane ? chart.id : get("view") === "convergence" && chart.x.log ? "curves" : "");
    this.#blocks = blockList(find("#view"), {
      get: (chart) => {
        const region = this.zooms.get(idOf(chart));
        return chart.is_plane || !region || (chart.y.log && region.y[0] > 0) ? region : { x: region.x };
      },
      set: (chart, region) => {
        if (!idOf(chart)) return;
        if (region) this.zooms.set(idOf(chart), region);
        else this.zooms.delete(idOf(chart));
        redrawCharts();
        change([["zoom", written(this.zooms)]], "typing");
      },
      pick: (chart, x, y) => {
        const mode =
          chart.id === "map" ? `${rounded(x, 3)}:${rounded(y, 3)}` : idOf(chart) === "curves" ? rounded(x, 3) : "";
        const isSpace = ["solution", "space-error", "iterate", "iterate-error"].includes(chart.id);
        const watched = isSpace ? `x:${((y - chart.y.low) / (chart.y.high - chart.y.low)).toFixed(2)}` : mode;
        if (!watched || (mode && hasEquation())) return;
        change([["watch", watched]]);
        if (mode) toast("Mode picked. Simulate shows it iterating.");
      },
    });

    const tabs = findAll('[role="tab"]');
    tabs.forEach((tab, i) => {
      tab.addEventListener("click", () => change([["view", tab.id.replace("tab-", "")]]));
      tab.addEventListener("keydown", (event) => {
        const next = { ArrowRight: i + 1, ArrowLeft: i - 1, Home: 0, End: -1 }[event.key];
        if (next === undefined) return;
        event.preventDefault();
        tabs.at(next % tabs.length)?.focus();
        tabs.at(next % tabs.length)?.click();
      });
    });

    subscribe((keys, cause) => {
      const view = get("view");
      this.#owesPicture =
        cause === "opened" || cause === "history" ? keys.includes("example") && get("example") !== "" : false;
      if (this.#owesPicture) this.clear();
      if (keys.includes("zoom") && cause !== "typing") this.zooms = read(get("zoom"));
      else if (cause !== "history" && cause !== "opened" && keys.some((key) => RESCALING.includes(key))) {
        this.zooms.clear();
        change(
          [
            ["zoom", ""],
            ["watch", ""],
          ],
          cause,
        );
      }
      if (keys.includes("view")) this.clear();
      if (!keys.some((key) => ["view", "show", "compare"].includes(key))) return;
      const selected = tabs.find((tab) => tab.id === `tab-${view}`) ?? tabs[0];
      for (const tab of tabs) {
        tab.setAttribute("aria-selected", String(tab === selected));
        tab.tabIndex = tab === selected ? 0 : -1;
      }
      find("#panel").setAttribute("aria-labelledby", selected.id);
      const extras = [...items("show"), ...(get("compare") ? ["compare"] : [])];
      const modes = [view, ...extras.filter((extra) => view === (extra === "design" ? "advice" : "convergence"))];
      for (const option of findAll("[data-views]"))
        option.hidden = !option.dataset.views?.split(" ").some((mode) => modes.includes(mode));
    });
  }

  clear() {
    this.#blocks.update([]);
    this.say();
  }

  /** @param {...HTMLElement} lines */
  say(...lines) {
    find("#view-message").replaceChildren(...lines);
  }

  /** @param {boolean} isWorking */
  working(isWorking) {
    find("#panel").setAttribute("aria-busy", String(isWorking));
    if (isWorking) {
      find("progress").removeAttribute("value");
      this.#timer ||= window.setTimeout(() => (find("#work").hidden = false), PATIENCE);
      return;
    }
    clearTimeout(this.#timer);
    this.#timer = 0;
    find("#work").hidden = true;
  }

  /** @param {Report} report */
  show(report) {
    const start = performance.now();
    this.showProgress(report.progress);
    const [first, ...rest] = report.summary;
    this.say(
      ...(first
        ? [element("p", { class: "lead" }, first), element("p", {}, rest.join(" ")), ...noteLines(report.notes)]
        : []),
    );
    this.#blocks.update(report.blocks);
    if (this.#owesPicture && report.progress === null && report.blocks.length > 0) this.#showPicture();
    performance.measure("view", { start });
  }

  /** Scrolls no further than it takes to show the first chart, with its controls. */
  #showPicture() {
    this.#owesPicture = false;
    const top = document.querySelector("#view > :has(.chart)")?.getBoundingClientRect().top ?? 8;
    scrollBy(0, top - Math.max(8, Math.min(top, innerHeight - PICTURE_HEIGHT)));
  }

  /** @param {number | null} share */
  showProgress(share) {
    if (share !== null) find("progress").setAttribute("value", String(share));
  }

  /**
   * @param {string} text
   * @param {() => void} again
   */
  interrupted(text, again) {
    this.say(element("p", { class: "warning" }, element("span", {}, text), button("Run again", again)));
  }

  /** @param {string} text */
  refuse(text) {
    this.clear();
    this.say(element("p", { class: "error" }, text));
  }
}
