// The time step, the steps and the final time. Two of them are given, and the third shows as a placeholder.

import { find, findAll, findInput, write } from "../runtime/dom.js";
import { change, get, hasEquation, rounded, subscribe } from "../runtime/store.js";

/** @import { Changes, Echo } from "../runtime/types.js" */

/** @type {Echo["time"]} */
let known = null;
/** Whether h was edited more recently than the steps, so that a new T leaves it as it is. */
let holdsStep = true;

/**
 * The field that gives way when the user edits one of the three.
 * @param {string} key
 * @returns {Changes}
 */
export function givingWay(key) {
  if (key === "dt" || key === "steps") holdsStep = key === "dt";
  const isFull = ["dt", "steps", "t-final"].every((other) => other === key || get(other).trim() !== "");
  return isFull && ["dt", "steps", "t-final"].includes(key) ? [[holdsStep ? "steps" : "dt", ""]] : [];
}

/**
 * The core's advice is in terms of h, the steps and k. With it, the final time and the levels give way to those.
 * @param {Changes} changes
 * @returns {Changes}
 */
export function completed(changes) {
  const has = (/** @type {string} */ key) => changes.some(([changed]) => changed === key);
  /** @type {Changes} */
  const first = has("k") ? [["levels", ""]] : [];
  if (known && get("t-final") !== "" && (has("dt") || has("steps")))
    first.push(["t-final", ""], ["dt", String(known[0])], ["steps", String(known[1] ?? "")]);
  return [...first, ...changes];
}

/** @returns {(echo: Echo) => void} */
export function timeInputs() {
  const [slider, end, step] = ["#dt-slider", '[data-field="t-final"]', '[data-field="dt"]'].map(findInput);
  const counts = findAll('[data-field="steps"]').map((input) => ({ input, blank: input.placeholder }));
  slider.addEventListener("input", () =>
    change([["dt", rounded(10 ** Number(slider.value), 2)], ...givingWay("dt")], "typing"),
  );
  // Without T, a blank h would be an error that the user did not make.
  end.addEventListener("input", () => {
    if (known && end.value.trim() === "" && get("dt") === "") change([["dt", rounded(known[0], 6)]], "typing");
  });
  subscribe(() => {
    write(
      find("#dt-holds"),
      `Vary h, holding ${get("t-final").trim() || (hasEquation() && !get("steps")) ? "T" : "the steps"}`,
    );
    if (get("t-final") !== "") /** @type {HTMLElement} */ (end.closest(".field")).hidden = false;
  });
  return ({ time }) => {
    known = time ?? known;
    if (!time) return;
    const [h, steps] = time;
    step.placeholder = rounded(h, 6);
    end.placeholder = steps ? rounded(h * steps, 6) : "any";
    for (const { input, blank } of counts) input.placeholder = steps ? String(steps) : blank;
    if (document.activeElement !== slider) slider.value = String(Math.log10(h));
    slider.setAttribute("aria-valuetext", rounded(h, 6));
  };
}
