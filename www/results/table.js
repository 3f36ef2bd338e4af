// A table of results, with the meaning of its columns under it.

import { completed } from "../inputs/time.js";
import { button, element, find, toast } from "../runtime/dom.js";
import { change, get } from "../runtime/store.js";
import { swatch } from "../runtime/theme.js";

/** @import { Action, Row, Table } from "../runtime/types.js" */

const FIRST_ROWS = 120;
/** The columns whose cells wrap, so that the buttons beside them stay in sight. */
const NAMES = ["Schemes", "Coarse scheme", "Same as", "Answer"];

/**
 * The button may not outlive its own effect, so the focus goes to the verdict, or to the tab that shows the effect.
 * @param {Action} action
 * @param {string} [subject]
 */
export function actionButton({ label, changes }, subject) {
  const act = () => {
    const isInAdvice = get("view") === "advice";
    change(completed(changes));
    if (isInAdvice || get("view") === "simulate")
      find(`#tab-${get("view")}`).focus({ preventScroll: get("view") === "advice" });
    else find("#verdict-card").focus();
    if (isInAdvice && get("view") === "advice") toast("Applied. The code in this view is now for this choice.");
  };
  return button(label, act, subject ? { "aria-label": `${label}: ${subject}` } : {});
}

/** @param {Table} table */
const hasActions = ({ rows }) => rows.some(({ actions }) => actions.length > 0);

/** @param {Table} table */
function rowRenderer(table) {
  const [{ columns }, withActions] = [table, hasActions(table)];
  const colourColumn = Math.max(
    0,
    columns.findIndex(([heading]) => heading === "k"),
  );
  /** @param {Row} row */
  return ({ cells, colour, badge, actions }) => {
    const made = cells.map((text, j) => {
      const content = text === badge?.word ? element("span", { class: `word ${badge.tone}` }, text) : text;
      const attributes = { class: NAMES.includes(columns[j]?.[0]) ? "names" : text.length > 34 ? "long" : "" };
      return columns.length === 0 && j === 0
        ? element("th", { scope: "row" }, text)
        : element("td", attributes, ...(colour !== null && j === colourColumn ? [swatch(colour)] : []), content);
    });
    if (withActions)
      made.push(
        element(
          "td",
          { class: "actions" },
          ...actions.map((action) => actionButton(action, cells.slice(0, 3).join(", "))),
        ),
      );
    return element("tr", {}, ...made);
  };
}

/** @param {Table} content */
export function renderTable(content) {
  const [{ caption, columns, rows }, line] = [content, rowRenderer(content)];
  const headings = [...columns.map(([heading]) => heading), ...(hasActions(content) ? ["Try it"] : [])].map((heading) =>
    element("th", { scope: "col" }, heading),
  );
  const body = element("tbody", {}, ...rows.slice(0, FIRST_ROWS).map(line));
  const more = button(`Show more of the ${rows.length} rows`, () => {
    body.append(...rows.slice(body.childElementCount, body.childElementCount + FIRST_ROWS).map(line));
    more.hidden = body.childElementCount === rows.length;
  });
  more.hidden = rows.length <= FIRST_ROWS;
  const table = element(
    "table",
    { class: columns.length > 0 ? "results" : "results properties" },
    ...(columns.length > 0 ? [element("thead", {}, element("tr", {}, ...headings))] : []),
    body,
  );
  const meanings = columns
    .filter(([, meaning]) => meaning)
    .map(([heading, meaning]) => element("span", {}, element("b", {}, `${heading}: `), `${meaning}. `));
  const scroller = element(
    "div",
    { class: "scroller", tabindex: "0", role: "group", "aria-label": caption || "Properties" },
    table,
  );
  return element(
    "div",
    { class: "table" },
    ...(caption ? [element("h2", {}, caption)] : []),
    scroller,
    more,
    element("p", { class: "hint" }, ...meanings),
  );
}

/**
 * Moves the cells' contents that differ from `fresh` into `line`. Buttons can look alike and act differently.
 * @param {Element} line
 * @param {Element} fresh
 */
function refill(line, fresh) {
  [...fresh.children].forEach((cell, j) => {
    const old = line.children[j];
    if (old.isEqualNode(cell) && !cell.matches(".actions")) return;
    if (old.className !== cell.className) old.className = cell.className;
    old.replaceChildren(...cell.childNodes);
  });
}

/** A short table that keeps its shape is changed cell by cell, which keeps its scroll position and spares the browser work. */
export function liveTable() {
  const root = element("div");
  let [shownShape, shownRows] = ["", [""]];
  /** @param {Table} table */
  const update = (table) => {
    const rows = table.rows.map((row) => JSON.stringify(row));
    const size = rows.length > FIRST_ROWS ? rows : rows.length;
    const shape = JSON.stringify([table.caption, table.columns, hasActions(table), size]);
    if (shape === shownShape) {
      const [lines, line] = [root.querySelectorAll("tbody tr"), rowRenderer(table)];
      table.rows.forEach((row, i) => rows[i] === shownRows[i] || refill(lines[i], line(row)));
    } else root.replaceChildren(renderTable(table));
    [shownShape, shownRows] = [shape, rows];
  };
  return { root, update };
}
