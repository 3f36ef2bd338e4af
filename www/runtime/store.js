// The study: every field as it was typed.

/** @import { Changes } from "./types.js" */
/** @typedef {"typing" | "choice" | "opened" | "history"} Cause */
/** @typedef {(keys: string[], cause: Cause) => void} Listener */

/** @type {Map<string, string>} */
export const study = new Map();
/**
 * The file that a field's text came from, or nothing, for the code that loads it. It is no part of the study.
 * @type {Map<string, string>}
 */
export const fileNames = new Map();
/** @type {Listener[]} */
const listeners = [];

/** @param {string} key */
export const get = (key) => study.get(key) ?? "";

/**
 * The study with the verdict's method and the steps that it assumed, for a worker that would otherwise have to judge all the methods again.
 * @type {{study: Map<string, string>}}
 */
export const decided = { study };

export const hasEquation = () => get("equation") !== "none";

/**
 * @param {Changes} changes
 * @param {Cause} [cause]
 */
export function change(changes, cause = "choice") {
  const next = new Map(changes);
  const differs = (/** @type {string} */ key) => next.has(key) && next.get(key) !== study.get(key);
  // The focus names one k and relaxation, which may no longer be among them.
  const isOpened = cause === "history" || cause === "opened";
  if (!isOpened && !next.get("focus") && ["k", "relax", "levels"].some(differs)) next.set("focus", "best");
  const keys = [...next.keys()].filter(differs);
  for (const key of keys) study.set(key, next.get(key) ?? "");
  if (keys.length > 0) for (const listener of listeners) listener(keys, cause);
}

/** @param {Listener} listener */
export function subscribe(listener) {
  listeners.push(listener);
}

/**
 * The items of a field that is a list.
 * @param {string} key
 */
export const items = (key) =>
  get(key)
    .split(/[,; ]+/)
    .filter(Boolean);

/**
 * @param {string} key
 * @param {string} item
 * @param {boolean} wanted
 * @returns {string[]}
 */
export const toggled = (key, item, wanted) =>
  items(key)
    .filter((other) => other.toLowerCase() !== item.toLowerCase())
    .concat(wanted ? [item] : []);

/**
 * A number as the text of a field.
 * @param {number} value
 * @param {number} digits
 */
export const rounded = (value, digits) => String(Number(value.toPrecision(digits)));

/** The fields that change only what is drawn. */
const DISPLAY = ["view", "zoom", "watch", "show"];

/** @param {string[]} keys The fields that have changed. */
export const changesStudy = (keys) => keys.some((key) => !DISPLAY.includes(key));
