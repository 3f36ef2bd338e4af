// The input of one scheme: picker or paste, parameter, row of weights, and what was read.

import { button, element, fill, find, formula, noteLines, toast } from "../runtime/dom.js";
import { once } from "../runtime/runner.js";
import { change, decided, get, study, subscribe } from "../runtime/store.js";
import { describe } from "./fields.js";
import { tableauGrid } from "./grid.js";
import { picker } from "./picker.js";
import { textInput } from "./text.js";
import { completed } from "./time.js";

/** @import { Changes, InputError, SchemeEcho, SchemeEntry } from "../runtime/types.js" */

/** A pasted scheme carries its name in its text, so that links and pins keep it. */
const NAME_LINE = /^# name: (.*)\n/;
const PLACEHOLDER =
  "LaTeX, PDF text, a spreadsheet or code:\n\ng | g    0\n1 | 1-g  g\n--+-------\n  | 1-g  g     g = 1-sqrt(2)/2";

/**
 * @param {"fine" | "coarse" | "mixed"} key
 * @param {SchemeEntry[]} catalogue
 */
export function schemeInput(key, catalogue) {
  const box = find(`[data-scheme="${key}"]`);
  const label = box.querySelector("legend")?.textContent ?? key;
  const own = { id: "pasted", name: "Paste your own", aliases: "tableau; custom; file", detail: "a tableau or R(z)" };
  const same = { id: "same", name: "Same as fine", aliases: "", detail: "" };
  const designed = { id: "designed", name: "Designed for this study", aliases: "optimal", detail: "the least factor" };
  const editable = { id: "grid", name: "Edit it in a grid", aliases: "", detail: "entry by entry" };
  /** @type {SchemeEntry[]} */
  const entries = [
    own,
    ...(key === "coarse" ? [same, designed] : []),
    ...catalogue.filter(({ id }) => key !== "coarse" || id !== "exact"),
    editable,
  ];
  /** @type {Changes} */
  const mainWeights = key === "mixed" ? [] : [[`${key}-weights`, "main"]];

  const text = textInput(key, { label: `${label}, as text`, placeholder: PLACEHOLDER, dropTarget: box });

  /** @type {(pasted: string) => Changes} */
  const asText = (pasted) => [
    [key, "pasted"],
    [`${key}-text`, pasted],
  ];

  /** The text that the grid wrote last. Any other closes it. */
  let written = "";
  /** @param {string} tableau */
  const write = (tableau) => {
    const before = get(`${key}-text`);
    if (!["", written.replace(NAME_LINE, "")].includes(before.replace(NAME_LINE, ""))) grid.keep(before);
    written = (get(key) === "pasted" ? (before.match(NAME_LINE)?.[0] ?? "") : "") + tableau;
    change(asText(written), "typing");
  };
  /** @param {string} replaced */
  const restore = (replaced) => {
    change(asText(replaced));
    text.area.focus();
  };
  const grid = tableauGrid(write, restore);
  const openGrid = async () => grid.open(await once("grid", key, study, "engine").catch(() => null));
  text.root
    .querySelector(".tools")
    ?.prepend(button("Grid", openGrid, { "aria-label": `Edit the ${label.toLowerCase()} in a grid` }));
  const design = async () => {
    const before = JSON.stringify([...study]);
    toast("Designing a coarse scheme…");
    try {
      const changes = await once("design", null, decided.study, "engine");
      if (JSON.stringify([...study]) === before) change(completed(changes));
    } catch (error) {
      find(`#error-${key}`).textContent = describe(/** @type {InputError} */ (error));
    }
  };
  /** @param {string} id */
  const choose = (id) => {
    if (id === designed.id) return void design();
    if (id === editable.id) return void openGrid();
    change([[key, id], ...mainWeights]);
    if (id === "pasted") text.area.focus();
  };
  const list = picker({
    id: key,
    label,
    entries,
    choose,
    paste: (pasted) => change([...asText(pasted), ...mainWeights]),
  });
  const pasteButton = button("Paste", () => choose("pasted"), {
    "aria-label": `Paste your own ${label.toLowerCase()}`,
  });

  const parameter = element("input", { spellcheck: "false" });
  const parameterName = element("span");
  const parameterLabel = element("label", { hidden: "" }, parameterName, parameter);
  parameter.addEventListener("input", () => change([[key, `${get(key).split(":")[0]}:${parameter.value}`]], "typing"));

  const name = element("input", { spellcheck: "false", maxlength: "60", placeholder: "Pasted scheme" });
  const nameLabel = element("label", { class: "named", hidden: "" }, "Its name", name);
  name.addEventListener("input", () => {
    const heading = name.value.trim() ? `# name: ${name.value}\n` : "";
    change([[`${key}-text`, heading + get(`${key}-text`).replace(NAME_LINE, "")]], "typing");
  });

  const embedded = element("input", { type: "checkbox" });
  const embeddedLabel = element(
    "label",
    { class: "check", hidden: "" },
    embedded,
    "Use the embedded weights (last row)",
  );
  embedded.addEventListener("change", () => change([[`${key}-weights`, embedded.checked ? "embedded" : "main"]]));

  const echo = element("div", { class: "echo" });
  box.append(
    element("div", { class: "row" }, list.root, pasteButton),
    parameterLabel,
    grid.root,
    text.root,
    element("p", { class: "error", id: `error-${key}`, "data-error": key }),
    echo,
    nameLabel,
    embeddedLabel,
  );

  subscribe((keys) => {
    if (!keys.some((changed) => changed.startsWith(key))) return;
    const [id, ...value] = get(key).split(":");
    const entry = entries.find((known) => known.id === id);
    list.show({ id, name: id === "pasted" ? "Your own" : (entry?.name ?? get(key)) });
    text.root.hidden = id !== "pasted";
    grid.root.hidden ||= id !== "pasted" || get(`${key}-text`) !== written;
    nameLabel.hidden = id !== "pasted" || get(`${key}-text`) === "";
    if (document.activeElement !== name) fill(name, get(`${key}-text`).match(NAME_LINE)?.[1] ?? "");
    pasteButton.hidden = id === "pasted";
    parameterLabel.hidden = !entry?.parameter;
    parameterName.textContent = `Its parameter, ${entry?.parameter?.[0]}`;
    fill(parameter, value.length > 0 ? value.join(":") : (entry?.parameter?.[1] ?? ""));
    embedded.checked = get(`${key}-weights`) === "embedded";
    if (key === "mixed") box.hidden = get("mixed-steps").trim() === "0";
  });

  let shown = "";
  /** @type {(read: SchemeEcho | null, errors: InputError[]) => void} */
  return (read, errors) => {
    text.pointAt(errors);

    const visible = get(key) === "same" ? null : read;
    embeddedLabel.hidden = key === "mixed" || get(key) === "same" || !(read?.has_embedded || embedded.checked);
    const signature = JSON.stringify(visible);
    if (signature === shown) return;
    shown = signature;
    echo.replaceChildren(
      ...(visible
        ? [
            formula(visible.html, `${label}, as it was read`),
            element("p", { class: "facts" }, visible.line),
            ...noteLines(visible.notes),
          ]
        : []),
    );
  };
}
