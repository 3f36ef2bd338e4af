// The charts of one iteration after another: played, paused and stepped.

import { button, element } from "../runtime/dom.js";
import { ChartView } from "./chart.js";

/** @import { Chart } from "../runtime/types.js" */
/** @import { SharedZoom } from "./chart.js" */

/** Milliseconds that a frame is shown for. */
const PACE = 900;

/**
 * Nothing moves until the user presses Play, and a frame replaces the last without a transition. Where reduced
 * motion is asked for, the frames also come at half the pace.
 * @param {SharedZoom} zoom
 */
export function player(zoom) {
  const [stage, count] = [element("div", { class: "columns charts film" }), element("span", { class: "count" })];
  const slider = element("input", { type: "range", min: "0", step: "1", "aria-label": "Iteration" });
  /** @type {ChartView[]} */
  const views = [];
  /** @type {Chart[][]} */
  let frames = [];
  let timer = 0;

  /** @param {number} iteration */
  const show = (iteration) => {
    slider.value = String(iteration);
    count.textContent = `${slider.value} of ${slider.max}`;
    const charts = frames[Number(slider.value)] ?? [];
    for (const view of views.splice(charts.length)) view.root.remove();
    charts.forEach((chart, i) => {
      if (!views[i]) stage.append((views[i] = new ChartView(zoom)).root);
      views[i].update(chart);
    });
  };
  const pause = () => {
    clearInterval(timer);
    [timer, toggle.textContent] = [0, "Play"];
  };
  const play = () => {
    if (slider.value === slider.max) show(0);
    toggle.textContent = "Pause";
    const advance = () => {
      show(Number(slider.value) + 1);
      if (slider.value === slider.max || !stage.isConnected) pause();
    };
    timer = window.setInterval(advance, matchMedia("(prefers-reduced-motion: reduce)").matches ? 2 * PACE : PACE);
  };
  /** @param {number} by */
  const step = (by) => {
    pause();
    show(Number(slider.value) + by);
  };
  const toggle = button("Play", () => (timer ? pause() : play()), { class: "play" });
  slider.addEventListener("input", () => step(0));
  const controls = element(
    "div",
    { class: "slider", role: "group", "aria-label": "Player" },
    toggle,
    button("‹", () => step(-1), { "aria-label": "Step back" }),
    button("›", () => step(1), { "aria-label": "Step on" }),
    slider,
    count,
  );
  /** @param {Chart[][]} content */
  const update = (content) => {
    // Where the coarse guess is the first frame, it has the largest jumps. A random guess is only noise.
    const start = frames.length > 0 ? Number(slider.value) : Number(content[0]?.[0]?.id !== "iteration");
    frames = content;
    slider.max = String(frames.length - 1);
    show(start);
  };
  return { root: element("div", {}, controls, stage), update };
}
