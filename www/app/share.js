// Copy link. A link that holds the user's data is copied only after they have been told.

import { button, find } from "../runtime/dom.js";
import { copy } from "../runtime/files.js";
import { once } from "../runtime/runner.js";
import { study } from "../runtime/store.js";
import { ask } from "../runtime/wasm.js";

/** Larger studies are encoded in a worker. Smaller ones must not be: Safari allows copying only at once. */
const QUICK_LINK = 100000;

/** @param {string} fragment */
const address = (fragment) => location.href.split("#")[0] + fragment;
/** @param {string} fragment */
const length = (fragment) => `${address(fragment).length.toLocaleString("en")} characters`;
/** @type {(label: string, fragment: string) => HTMLElement} */
const copier = (label, fragment) => button(label, () => copy(address(fragment), "Link"));

export async function copyLink() {
  const isSmall = [...study.values()].reduce((size, value) => size + value.length, 0) < QUICK_LINK;
  if (isSmall) ask("set", ["", [...study]]);
  const [isComplete, fragment, holdsData] = isSmall ? ask("link") : await once("link", null, study);
  if (isComplete && !holdsData) return copy(address(fragment), "Link");

  const whole = isComplete
    ? copier("Copy the whole link", fragment)
    : button("Save study", () => find("#save-study").click());
  find("#share-text").textContent = isComplete
    ? `Whoever gets the link gets your matrix or your eigenvalues with it. It has ${length(fragment)}.`
    : "This data is too big for a link. Save the study, and send the file.";
  find("#share-links").replaceChildren(whole);
  /** @type {HTMLDialogElement} */ (find("#share")).showModal();
  const short = await once("short-link", null, study, "engine").catch(() => null);
  if (!short || !whole.isConnected) return;
  find("#share-text").append(
    ` A link with only ${short[0]} gives the same verdicts and iterations, and has ${length(short[1])}.`,
  );
  find("#share-links").append(copier("Copy the short link", short[1]));
}
