// The input of the problem: a set of eigenvalues, a model problem, or the user's data.

import { element, fill, find, findAll, findInput, noteLines } from "../runtime/dom.js";
import { change, get, hasEquation, subscribe } from "../runtime/store.js";
import { ChartView } from "../results/chart.js";
import { switching } from "./equation.js";
import { textInput } from "./text.js";

/** @import { Changes, Choices, Echo, InputError } from "../runtime/types.js" */

/**
 * For each kind that has two numbers: their labels and their first values.
 * @type {Record<string, string[]>}
 */
const ENDS = {
  "real:": ["ξ from", "to", "0", "10"],
  "imag:": ["ξ from i ×", "to i ×", "0", "1"],
  "point:": ["Real part of ξ", "Imaginary part", "0.2", "0.5"],
};

/** @param {Choices} choices */
export function problemInput({ models, defaults }) {
  const kind = findInput("#problem-kind");
  const ends = [findInput("#end-first"), findInput("#end-second")];
  find("#models").append(...models.map(([id, name]) => element("option", { value: id }, name)));
  find('[data-error="spectrum"]').id = "error-spectrum";
  find('[data-error="mass"]').id = "error-mass";
  for (const end of ends) end.setAttribute("aria-describedby", "error-spectrum");

  const placeholder =
    "Eigenvalues or a matrix, as a program\nprints them. Or drop a file here: .mtx,\n.csv, .npy, .npz, .mat, .gz, PETSc.";
  const data = textInput("spectrum", { label: "Eigenvalues or a matrix", placeholder, dropTarget: find("#problem") });
  const mass = textInput("mass", {
    label: "Mass matrix",
    placeholder: "Dense, or Matrix Market. Optional.",
    dropTarget: find("#mass"),
    whenEmpty: "none",
  });
  find("#spectrum-data").append(data.root);
  find("#mass-data").append(mass.root);

  kind.addEventListener("change", () => {
    const isEquation = kind.value === "equation";
    const switched = switching(isEquation, new Map(defaults));
    if (isEquation) return change(switched);
    const needsRealStep =
      models.some(([id]) => id === kind.value) && (hasEquation() || (get("dt") === "1" && get("t-final") === ""));
    /** @type {Changes} */
    const step = needsRealStep ? [["dt", "0.001"]] : [];
    change([...switched, ["spectrum", kind.value + (ENDS[kind.value]?.slice(2).join(":") ?? "")], ...step]);
  });
  for (const end of ends)
    end.addEventListener("input", () =>
      change([["spectrum", kind.value + ends.map(({ value }) => value).join(":")]], "typing"),
    );

  subscribe((keys) => {
    if (!keys.some((key) => ["spectrum", "equation", "variable", "t-final"].includes(key))) return;
    const [name, ...values] = hasEquation() ? ["equation"] : get("spectrum").split(":");
    const chosen = values.length > 0 ? `${name}:` : name;
    kind.value = chosen;
    find("#ends").hidden = !(chosen in ENDS);
    ends.forEach((end, i) => {
      fill(end, i === 0 ? (values[0] ?? "") : values.slice(1).join(":"));
      end.previousElementSibling?.replaceChildren(ENDS[chosen]?.[i] ?? "");
    });
    find("#spectrum-data").hidden = find("#sign").hidden = name !== "pasted";
    find("#variable").hidden = get("variable") === "" && !find("#variable").contains(document.activeElement);
    const parameters = [
      ...(models.find(([id]) => id === name)?.[2] ?? []),
      ...(chosen === "real" || chosen === "imag" ? [] : ["dt"]),
    ];
    for (const box of findAll("[data-parameter]")) box.hidden = !parameters.includes(box.dataset.parameter ?? "");
  });

  const picture = new ChartView();
  /** @type {(read: Echo["problem"], errors: InputError[]) => void} */
  return (read, errors) => {
    data.pointAt(errors);
    mass.pointAt(errors);
    const hasMass = get("spectrum") === "pasted" && get("mass-text") !== "";
    find("#mass").hidden = !read?.is_matrix && !hasMass;
    if (hasMass) find("#mass").setAttribute("open", "");
    const description = read?.description.replace(/^[a-z]/, (first) => first.toUpperCase()) ?? "";
    const lines = read ? [element("p", { class: "facts" }, description), ...noteLines(read.notes)] : [];
    if (find("#problem-echo").textContent !== lines.map((line) => line.textContent).join(""))
      find("#problem-echo").replaceChildren(...lines);
    if (!read?.picture) return picture.root.remove();
    if (!picture.root.isConnected) find("#problem-picture").append(picture.root);
    picture.update(read.picture);
  };
}
