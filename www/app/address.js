// The study in the address bar and in the browser's history.

import { describe } from "../inputs/fields.js";
import { banner, button, find } from "../runtime/dom.js";
import { change, changesStudy, get, study } from "../runtime/store.js";
import { ask } from "../runtime/wasm.js";

/** @import { Changes, InputError } from "../runtime/types.js" */
/** @import { Cause } from "../runtime/store.js" */

/** Keystrokes in one field make one entry of the history, while they come at most this far apart. */
const TYPING_PAUSE = 1500;
/** WebKit allows 100 writes of the history in 30 seconds. A burst and then one in each interval make 85. */
const [BURST, WRITE_INTERVAL] = [10, 400];

let lastEdit = { keys: "", time: 0 };
let startsEntry = false;
/** A damaged link stays in the address bar until the user changes the study. Another tab would show results that are not the link's. */
let isDamaged = false;
/** When the writes so far would have ended, had they come one in each interval. */
let spentUntil = 0;
let timer = 0;

/** @type {(keys: string[], cause: Cause) => void} */
export function noteChange(keys, cause) {
  if (cause === "history" || (isDamaged && !changesStudy(keys))) return;
  const edit = { keys: cause === "typing" ? keys[0] : "", time: performance.now() };
  startsEntry ||= cause !== "typing" || edit.keys !== lastEdit.keys || edit.time - lastEdit.time > TYPING_PAUSE;
  [lastEdit, isDamaged] = [edit, false];
  banner("link");
}

/** @param {[boolean, string, boolean]} link Whether it holds the whole study, and its fragment. */
export function writeAddress([isComplete, fragment]) {
  const notice = "This data is too big for a link. Save the study as a file to keep it or to share it.";
  banner(
    "size",
    isComplete ? undefined : notice,
    button("Save study", () => find("#save-study").click()),
  );
  clearTimeout(timer);
  const isBare = location.hash === "" && fragment === ask("fresh-link");
  if (isDamaged || (isComplete && (fragment === location.hash || isBare))) return;
  // What the link cannot hold stays with the history entry, so that Reload and Back still work.
  const state = isComplete ? null : [...study];
  const write = () => {
    const put = (startsEntry ? history.pushState : history.replaceState).bind(history);
    [startsEntry, spentUntil] = [false, Math.max(spentUntil, performance.now()) + WRITE_INTERVAL];
    try {
      put(state, "", fragment);
    } catch {
      put(null, "", fragment);
    }
  };
  // Only a new entry may draw on the burst, since Back needs it at once.
  const wait = spentUntil - performance.now() - (startsEntry ? BURST - 1 : 2) * WRITE_INTERVAL;
  // A write keeps the browser busy, so one that only updates the entry waits for a pause in the typing.
  if (wait <= 0 && startsEntry) write();
  else timer = window.setTimeout(write, Math.max(wait, isComplete ? 200 : 1000));
}

/**
 * Opens the study in the address.
 * @returns {string | null} What is wrong with the link, if it is damaged.
 */
export function readAddress() {
  clearTimeout(timer);
  startsEntry = false;
  try {
    /** @type {Changes} */
    const values = Array.isArray(history.state) ? history.state : ask("open-link", location.hash);
    isDamaged = false;
    banner("link");
    // A link leaves out texts that are not in use, which is no reason to forget them.
    const isForgotten = (/** @type {[string, string]} */ [key, value]) =>
      key.endsWith("-text") &&
      value === "" &&
      get(key) !== "" &&
      !values.some((field) => `${field[0]}-text` === key && field[1] === "pasted");
    change(
      values.filter((field) => !isForgotten(field)),
      "history",
    );
    return null;
  } catch (error) {
    isDamaged = true;
    return describe(/** @type {InputError} */ (error));
  }
}

export const isLinkDamaged = () => isDamaged;
