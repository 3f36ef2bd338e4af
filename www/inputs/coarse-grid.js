// The texts under "Coarse grid", and the explicit part of an IMEX pair.

import { element, fill, find, findAll, findInput } from "../runtime/dom.js";
import { change, get, hasEquation, subscribe } from "../runtime/store.js";
import { textInput } from "./text.js";

/** @import { Echo } from "../runtime/types.js" */

/**
 * A text that is used as soon as it is there.
 * @param {HTMLElement} box
 * @param {Map<string, string>} defaults
 */
function optionalText(box, defaults) {
  const key = box.dataset.text ?? "";
  const [label, placeholder] = [box.textContent?.trim() ?? key, box.dataset.example ?? ""];
  const text = textInput(key, { label, placeholder, dropTarget: box, whenEmpty: defaults.get(key) });
  box.append(text.root, element("p", { class: "error", id: `error-${key}`, "data-error": key }));
  subscribe((keys) => {
    if (keys.includes(key) && get(key) === "pasted")
      for (const folded of [box, find("#coarse-grid")]) folded.setAttribute("open", "");
  });
  return text;
}

function explicitPart() {
  const [kind, set] = [findInput("#explicit-kind"), findInput("#explicit-set input")];
  const text = textInput("explicit", {
    label: "The explicit part",
    placeholder: "Eigenvalues, paired in order with\nthe implicit ones, or a matrix.",
    dropTarget: find("#explicit"),
  });
  find("#explicit-data").append(text.root);
  kind.addEventListener("change", () => change([["explicit", kind.value]]));
  set.addEventListener("input", () => change([["explicit", set.value]], "typing"));
  subscribe((keys) => {
    if (!keys.includes("explicit")) return;
    const isWord = ["auto", "model", "none", "pasted"].includes(get("explicit"));
    kind.value = isWord ? get("explicit") : "imag:0:1";
    fill(set, get("explicit"));
    find("#explicit-set").hidden = isWord;
    find("#explicit-data").hidden = get("explicit") !== "pasted";
  });
  return text;
}

/**
 * @param {Map<string, string>} defaults
 * @returns {(echo: Echo) => void}
 */
export function coarseGridInputs(defaults) {
  const texts = [...findAll("[data-text]").map((box) => optionalText(box, defaults)), explicitPart()];
  return ({ errors, has_pair }) => {
    for (const text of texts) text.pointAt(errors);
    find("#explicit").hidden = (!has_pair || hasEquation()) && get("explicit") === defaults.get("explicit");
  };
}
