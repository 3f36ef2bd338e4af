// Puts the inputs together, and shows how the core read them.

import { button, element, fill, find, findAll, findInput, write } from "../runtime/dom.js";
import { change, get, subscribe } from "../runtime/store.js";
import { coarseGridInputs } from "./coarse-grid.js";
import { equationInput } from "./equation.js";
import { bindFields } from "./fields.js";
import { problemInput } from "./problem.js";
import { schemeInput } from "./scheme.js";
import { timeInputs } from "./time.js";

/** @import { Choices, Echo, Example } from "../runtime/types.js" */

/** @param {Example} example */
const heading = ({ place, title }) => `${place && `${place}: `}${title}${title.endsWith("?") ? "" : "."} `;

/**
 * @param {Choices} choices
 * @returns {(echo: Echo) => void}
 */
export function startForm(choices) {
  for (const form of findAll("form")) form.addEventListener("submit", (event) => event.preventDefault());
  bindFields(new Map(choices.defaults));
  subscribe(() => document.body.classList.toggle("is-paradiag", get("method") === "paradiag"));
  const schemes = /** @type {const} */ (["fine", "coarse", "mixed"]).map((key) => schemeInput(key, choices.schemes));
  const problem = problemInput(choices);
  const others = [coarseGridInputs(new Map(choices.defaults)), timeInputs(), equationInput()];
  const focus = /** @type {HTMLSelectElement} */ (find('[data-field="focus"]'));
  const pinButton = findInput("#pin");
  const pins = () => get("compare").split("!").filter(Boolean);
  let ownPin = "";
  pinButton.addEventListener(
    "click",
    () => pins().includes(ownPin) || change([["compare", [...pins(), ownPin].join("!")]]),
  );

  /** @param {[string, string]} pinned */
  const pinItem = ([pin, label]) => {
    const unpin = () => {
      change([
        [
          "compare",
          pins()
            .filter((other) => other !== pin)
            .join("!"),
        ],
      ]);
      pinButton.focus();
    };
    return element("li", {}, element("span", {}, label), button("×", unpin, { "aria-label": `Unpin ${label}` }));
  };

  return (echo) => {
    schemes.forEach((show, i) => show(echo.schemes[i], echo.errors));
    problem(echo.problem, echo.errors);
    for (const show of others) show(echo);
    ownPin = echo.pin;
    // Pins that cannot be read must still be removable.
    const labelled =
      echo.pins.length > 0
        ? echo.pins
        : pins().map((pin, i) => /** @type {[string, string]} */ ([pin, `Pin ${i + 1}`]));
    find("#pins").replaceChildren(...labelled.map(pinItem));
    if (echo.methods.length > 0) {
      // The first option is the verdict's method.
      focus.length = echo.methods.length + 1;
      echo.methods.forEach(([key, label], i) => {
        write(focus.options[i + 1], label);
        fill(focus.options[i + 1], key);
      });
    }
    fill(focus, get("focus") || (echo.methods[0]?.[0] ?? ""));
    const note = find("#example-note");
    note.hidden = !echo.example;
    if (echo.example)
      note.replaceChildren(
        element("span", {}, element("b", {}, heading(echo.example)), echo.example.sentence),
        button("×", () => change([["example", ""]]), { "aria-label": "Leave this example" }),
      );
  };
}
