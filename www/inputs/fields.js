// Controls that hold one field, and the error messages beside them.

import { button, element, fill, find, findAll } from "../runtime/dom.js";
import { change, get, hasEquation, items, subscribe, toggled } from "../runtime/store.js";
import { roleChooser } from "./roles.js";
import { completed, givingWay } from "./time.js";

/** @import { InputError } from "../runtime/types.js" */

let hadErrors = false;

/** @param {InputError} error */
export function describe({ place, message }) {
  const text = place ? `line ${place.line}, column ${place.column}: ${message}` : message;
  return `${text.replace(/^[a-z](?=[a-z]|\s[a-z]{4})/, (first) => first.toUpperCase())}${/[.?]$/.test(text) ? "" : "."}`;
}

/**
 * Whether it is only that a text is still to come, which is no mistake.
 * @param {InputError} error
 */
export const isAwaited = ({ field }) => get(field ?? "") === "pasted" && get(`${field}-text`).trim() === "";

/**
 * Shows these errors and no others.
 * @param {InputError[]} errors
 */
export function showErrors(errors) {
  if (errors.length === 0 && !hadErrors && !find("#error-coarse").hasChildNodes()) return;
  hadErrors = errors.length > 0;
  for (const slot of findAll("[data-error]")) {
    const error = errors.find((found) => found.field === slot.dataset.error && !isAwaited(found));
    const found = (error?.offers ?? []).filter(([, key]) => key === "roles");
    const offers =
      found.length > 0
        ? [roleChooser(slot.dataset.error ?? "", found)]
        : (error?.offers ?? []).map(([label, key, value]) => button(label, () => change(completed([[key, value]]))));
    slot.replaceChildren(...(error ? [describe(error), ...offers] : []));
    if (error) for (const folded of findAll("details")) if (folded.contains(slot)) folded.setAttribute("open", "");
    for (const control of findAll(`[aria-describedby="${slot.id}"]`))
      control.setAttribute("aria-invalid", String(Boolean(error)));
  }
}

/** @param {Map<string, string>} defaults */
export function bindFields(defaults) {
  const controls = findAll("[data-field]");
  controls.forEach((control, i) => {
    const key = control.dataset.field ?? "";
    const slot = element("span", { class: "error", "data-error": key, id: `error-${key}-${i}` });
    // Outside the label, whose text is the control's name.
    const label = /** @type {HTMLElement} */ (control.closest("label"));
    const box = element("div", { class: `field ${label.className}` });
    Object.assign(box.dataset, label.dataset);
    [box.hidden, box.id] = [label.hidden, label.id];
    for (const name of label.getAttributeNames()) label.removeAttribute(name);
    label.replaceWith(box);
    box.append(label, slot);
    control.setAttribute("aria-describedby", slot.id);
    control.spellcheck = false;
    control.addEventListener("input", () =>
      change([[key, control.value], ...givingWay(key)], control.tagName === "SELECT" ? "choice" : "typing"),
    );
  });
  const extras = ["show", "only"].flatMap((key) =>
    findAll(`[data-${key}]`).map((box) => ({ key, item: box.dataset[key] ?? "", box })),
  );
  for (const { key, item, box } of extras)
    box.addEventListener("change", () => change([[key, toggled(key, item, box.checked).join(",")]]));

  const relaxations = ["F", "FCF", "FCFCF"].map((name) => {
    const box = element("input", { type: "checkbox", value: name });
    box.addEventListener("change", () =>
      change([
        [
          "relax",
          toggled("relax", name, box.checked)
            .sort((a, b) => a.length - b.length)
            .join(","),
        ],
      ]),
    );
    find("#relaxations").append(element("label", { class: "check" }, box, name));
    return box;
  });

  subscribe((_, cause) => {
    // The list of methods is filled with its options.
    for (const control of controls)
      if (control.dataset.field !== "focus") fill(control, get(control.dataset.field ?? ""));
    for (const { key, item, box } of extras) box.checked = items(key).includes(item);
    for (const box of relaxations) box.checked = items("relax").some((name) => name.toUpperCase() === box.value);
    // Nothing that changes the result stays folded away.
    for (const { dataset } of cause === "typing"
      ? []
      : controls.filter((control) => !["relax", "watch"].includes(control.dataset.field ?? ""))) {
      const key = dataset.field ?? "";
      if (get(key) !== (key === "initial" && hasEquation() ? "coarse" : defaults.get(key)))
        find(`[data-field="${key}"]`).closest("details")?.setAttribute("open", "");
    }
  });
}
