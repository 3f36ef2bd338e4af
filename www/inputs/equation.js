// A typed equation: its text, the built-in ones, how it was read, and a slider for each parameter.

import { element, fill, find, formula, write } from "../runtime/dom.js";
import { change, get, hasEquation, rounded, subscribe } from "../runtime/store.js";
import { textInput } from "./text.js";

/** @import { Changes, Echo, EquationEcho, Slider } from "../runtime/types.js" */

/** The fields that belong to one kind of problem. */
const OF_SPECTRA = [
  "spectrum",
  "mass",
  "explicit",
  "sign",
  "variable",
  "dx",
  "diffusivity",
  "speed",
  "method",
  "alpha",
  "space-coarsening",
];
const OF_EQUATIONS = ["equation", "window", "initial"];

/** With these blank, the time is that of the equation's text. */
const OPEN_TIME = /** @type {Changes} */ (["dt", "steps", "t-final"].map((key) => [key, ""]));

/**
 * What changes when the problem becomes an equation, or stops being one. Pasted texts are kept.
 * @param {boolean} toEquation
 * @param {Map<string, string>} defaults
 * @returns {Changes}
 */
export function switching(toEquation, defaults) {
  /** @type {(keys: string[]) => Changes} */
  const reset = (keys) => keys.map((key) => [key, defaults.get(key) ?? ""]);
  if (toEquation)
    return [
      ...reset(OF_SPECTRA),
      ...OPEN_TIME,
      ["initial", "coarse"],
      ["equation", get("equation-text") ? "pasted" : "brusselator"],
    ];
  return hasEquation() ? reset([...OF_EQUATIONS, "dt", "steps", "t-final"]) : [];
}

/** Each reaches from a tenth of the value in the text to ten times it, or from −1 to 1. */
function parameterSliders() {
  const box = find("#parameters");
  /** @type {{slider: Slider, shown: HTMLElement, value: string}[]} */
  let rows = [];
  /** The text that the spans refer to, and the last that a slider made of it. */
  let [original, made] = ["", ""];
  const rewrite = () => {
    const characters = [...original];
    for (const { slider, value } of rows.filter((row) => row.value).reverse())
      characters.splice(slider.span[0], slider.span[1] - slider.span[0], value);
    made = characters.join("");
    change(
      [
        ["equation-text", made],
        ["equation", "pasted"],
      ],
      "typing",
    );
  };
  /** @param {Slider} slider */
  const control = (slider) => {
    const row = { slider, shown: element("span", {}, `${slider.name} = ${rounded(slider.value, 4)}`), value: "" };
    const input = element("input", {
      type: "range",
      min: "-1",
      max: "1",
      step: "0.01",
      value: "0",
      "aria-label": slider.name,
    });
    input.addEventListener("input", () => {
      const at = Number(input.value);
      row.value = at === 0 ? "" : rounded(slider.value === 0 ? at : slider.value * 10 ** at, 3);
      write(row.shown, `${slider.name} = ${row.value || rounded(slider.value, 4)}`);
      input.setAttribute("aria-valuetext", row.shown.textContent ?? "");
      rewrite();
    });
    rows.push(row);
    return element("label", { class: "slider" }, row.shown, input);
  };
  /** @param {EquationEcho | null} read */
  return (read) => {
    if (read && read.text === made) return;
    [rows, original, made] = [[], read?.text ?? "", read?.text ?? ""];
    box.replaceChildren(...(read?.sliders ?? []).map(control));
  };
}

/** @returns {(echo: Echo) => void} */
export function equationInput() {
  const named = /** @type {HTMLSelectElement} */ (find("#equation-name"));
  const text = textInput("equation", {
    label: "The equation",
    placeholder: "x' = y\ny' = -sin(x)\nx(0) = 1, y(0) = 0\n\nOr paste a right-hand side from\nSciPy, MATLAB or Julia.",
    dropTarget: find("#equation"),
  });
  Object.assign(text.area, { rows: 10, wrap: "soft" });
  find("#equation-data").append(text.root);
  const showSliders = parameterSliders();
  named.addEventListener("change", () => change([["equation", named.value], ["window", ""], ...OPEN_TIME]));
  subscribe((keys) => {
    if (!keys.includes("equation")) return;
    document.body.classList.toggle("has-equation", hasEquation());
    if (get("equation") === "pasted") fill(text.area, get("equation-text"));
    fill(named, get("equation"));
  });
  return ({ problem, errors }) => {
    if (!hasEquation()) return;
    const read = problem && "lines" in problem ? problem : null;
    text.pointAt(errors);
    showSliders(read);

    if (read && named.length === 1)
      named.append(...read.named.map(([id, name]) => element("option", { value: id }, name)));
    if (read && get("equation") !== "pasted") fill(text.area, read.text);
    fill(named, get("equation"));
    const markup = read?.lines.map((line) => `<p>${line}</p>`).join("");
    find("#equation-echo").replaceChildren(...(markup ? [formula(markup, "The equation, as it was read")] : []));
  };
}
