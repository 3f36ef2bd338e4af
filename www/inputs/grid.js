// A tableau as a grid of fields. Each edit writes it as a text, so links and the command line need nothing new.

import { button, element } from "../runtime/dom.js";
import { shownPart } from "./text.js";

const MOST_STAGES = 16;
const ENDINGS = ["", "_explicit"];

/**
 * @param {(text: string) => void} write
 * @param {(text: string) => void} restore Puts back the text that the grid replaced.
 */
export function tableauGrid(write, restore) {
  const root = element("div", { class: "grid-editor", hidden: "" });
  /**
   * For each half, the rows of A and then those of the weights.
   * @type {string[][][]}
   */
  let halves = [];
  /** @type {string[]} */
  let symbols = [];
  const stages = () => halves[0][0].length;
  /** @param {number} row */
  const nameOf = (row) => (row < stages() ? `a${row + 1},` : row === stages() ? "b" : "b̂");

  const save = () => {
    const list = (/** @type {string[]} */ row) => `[${row.map((cell) => cell.trim() || "0").join(", ")}]`;
    const arrays = halves.flatMap((rows, half) => [
      `A${ENDINGS[half]} = [${rows.slice(0, stages()).map(list).join(",\n  ")}]`,
      ...rows.slice(stages()).map((row, i) => `${["b", "bhat"][i]}${ENDINGS[half]} = ${list(row)}`),
    ]);
    write([...symbols, ...arrays].join("\n"));
  };
  /** @type {(row: string[], i: number, half: number) => HTMLElement} */
  const line = (row, i, half) => {
    const cell = (/** @type {string} */ value, /** @type {number} */ j) => {
      const label = `${nameOf(i)}${j + 1}${half ? ", explicit" : ""}`;
      const input = element("input", { value, placeholder: "0", spellcheck: "false", "aria-label": label });
      input.addEventListener("input", () => {
        row[j] = input.value;
        save();
      });
      return element("td", {}, input);
    };
    return element("tr", i === stages() ? { class: "weights" } : {}, ...row.map(cell));
  };
  const tables = element("div");
  const draw = () =>
    tables.replaceChildren(
      ...halves.map((rows, half) => element("table", {}, ...rows.map((row, i) => line(row, i, half)))),
    );
  /** @param {number} by */
  const resize = (by) => {
    const [before, after] = [stages(), Math.max(1, Math.min(stages() + by, Math.max(stages(), MOST_STAGES)))];
    const sized = (/** @type {string[]} */ row = []) => Array.from({ length: after }, (_, j) => row[j] ?? "");
    halves = halves.map((rows) => [
      ...sized().map((_, i) => sized(i < before ? rows[i] : [])),
      ...rows.slice(before).map(sized),
    ]);
    draw();
    save();
  };
  const tools = [
    button("Add a stage", () => resize(1)),
    button("Remove one", () => resize(-1)),
    button("Close", () => (root.hidden = true)),
  ];

  let replaced = "";
  const copy = element("textarea", { rows: "6", wrap: "off", readonly: "" });
  /** @param {string} text */
  const keep = (text) => {
    [replaced, copy.value, kept.hidden] = [text, shownPart(text), text === ""];
  };
  const putBack = () => {
    restore(replaced);
    keep("");
  };
  const kept = element(
    "div",
    { class: "replaced", hidden: "" },
    element("label", {}, "The text that the grid replaced", copy),
    element("div", { class: "tools" }, button("Put it back", putBack)),
  );
  root.append(tables, element("div", { class: "tools" }, ...tools), kept);

  return {
    root,
    keep,
    /** @param {[string[][][], string[]] | null} read The cells and the symbols. Without a tableau the grid is empty. Nothing is written until it is edited. */
    open(read) {
      const empty = [Array.from({ length: 3 }, () => ["", ""])];
      halves = read ? read[0].map((rows) => rows.map((row) => row.slice(1))) : empty;
      symbols = read?.[1] ?? [];
      draw();
      root.hidden = false;
      root.querySelector("input")?.focus();
    },
  };
}
