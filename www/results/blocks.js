// The blocks of a report. Charts stay in place from one report to the next, so that they keep their
// focus, their zoom and a drag that is under way.

import { button, element, formula, write } from "../runtime/dom.js";
import { copy, download } from "../runtime/files.js";
import { ChartView } from "./chart.js";
import { player } from "./player.js";
import { actionButton, liveTable } from "./table.js";

/** @import { Block, Card, Export } from "../runtime/types.js" */
/** @import { SharedZoom } from "./chart.js" */
/** @typedef {{root: HTMLElement, update: (content: any) => void}} Part */

/**
 * Keeps a parent's children in step with a list. A part is reused while its kind stays the same.
 * @template Item
 * @param {HTMLElement} root
 * @param {(item: Item) => string} kindOf
 * @param {(item: Item) => Part} make
 * @returns {Part}
 */
function list(root, kindOf, make) {
  /** @type {{kind: string, part: Part}[]} */
  const parts = [];
  /** @param {Item[]} items */
  const update = (items) => {
    for (const { part } of parts.splice(items.length)) part.root.remove();
    items.forEach((item, i) => {
      if (parts[i]?.kind !== kindOf(item)) {
        const part = make(item);
        if (parts[i]) parts[i].part.root.replaceWith(part.root);
        else root.append(part.root);
        parts[i] = { kind: kindOf(item), part };
      }
      parts[i].part.update(item);
    });
  };
  return { root, update };
}

/**
 * A part that is built anew whenever its content differs.
 * @param {(content: any) => HTMLElement} render
 * @returns {Part}
 */
function plain(render) {
  const root = element("div");
  let shown = "";
  /** @param {unknown} content */
  const update = (content) => {
    const signature = JSON.stringify(content);
    if (signature !== shown) root.replaceChildren(render(content));
    shown = signature;
  };
  return { root, update };
}

/** @param {Card} card */
const renderCard = ({ heading, figure, lines, actions }) =>
  element(
    "div",
    { class: "answer" },
    element("h2", {}, heading),
    element("p", { class: "figure" }, figure),
    ...lines.map((line) => element("p", {}, line)),
    element("div", { class: "tools" }, ...actions.map((action) => actionButton(action, heading))),
  );

/**
 * It stays open while its text changes.
 * @param {Export} first
 * @returns {Part}
 */
function exportBox({ label, file, text }) {
  const code = element("pre", { tabindex: "0", role: "group", "aria-label": label });
  const tools = element(
    "div",
    { class: "tools" },
    button("Copy", () => copy(text, label), { "aria-label": `Copy ${label}` }),
    button("Download", () => download(file, text), { "aria-label": `Download ${label}` }),
  );
  const root = element("details", {}, element("summary", {}, label), tools, code);
  const show = () => write(code, root.open ? text : "");
  root.addEventListener("toggle", show);
  /** @param {Export} offer */
  const update = (offer) => {
    ({ file, text } = offer);
    show();
  };
  return { root, update };
}

/**
 * @param {HTMLElement} root
 * @param {SharedZoom} zoom
 * @returns {Part}
 */
export function blockList(root, zoom) {
  /** @type {Record<string, () => Part>} */
  const makers = {
    heading: () => plain((text) => element("h2", {}, text)),
    text: () => plain((text) => element("p", { class: "hint" }, text)),
    formula: () => plain(([markup]) => formula(markup, "Formula")),
    table: liveTable,
    exports: () => list(element("div", { class: "exports" }), (/** @type {Export} */ offer) => offer.label, exportBox),
    charts: () =>
      list(
        element("div", { class: "columns charts" }),
        () => "chart",
        () => new ChartView(zoom),
      ),
    columns: () =>
      list(
        element("div", { class: "columns" }),
        () => "column",
        () => blockList(element("div"), zoom),
      ),
    cards: () => plain((/** @type {Card[]} */ cards) => element("div", { class: "answers" }, ...cards.map(renderCard))),
    frames: () => player(zoom),
  };
  root.classList.add("blocks");
  return list(
    root,
    (/** @type {Block} */ block) => block.kind,
    ({ kind }) => {
      const part = makers[kind]();
      return { root: part.root, update: (/** @type {Block} */ block) => part.update(block.content) };
    },
  );
}
