// The verdict, with its warnings and mends.

import { button, element, find, write } from "../runtime/dom.js";
import { change, get } from "../runtime/store.js";
import { actionButton } from "./table.js";

/** @import { Badge, Mends, Recommendation, Report, Warning } from "../runtime/types.js" */

let shown = "";

export function startSkip() {
  find("#skip").addEventListener("click", () => {
    find("#verdict-card").scrollIntoView();
    find("#verdict-card").focus();
  });
}

/** @param {Badge} shown */
const badge = ({ word, tone }) => element("span", { class: `badge ${tone}`, "aria-hidden": "true", "data-word": word });

/**
 * No line may end within 1e-8 or k = 4.
 * @param {string} text
 */
const unbroken = (text) =>
  text.split(/(\d+e-\d+|k = \w+)/).map((part, i) => (i % 2 ? element("span", { class: "whole" }, part) : part));

/**
 * @param {Warning} warning
 * @param {"better" | "warning" | "guess"} kind
 */
const remark = ({ text, action }, kind) =>
  element("p", { class: kind }, element("span", {}, text), ...(action ? [actionButton(action)] : []));

/**
 * Names the verdict's method in the list of methods, and gives a button for it while another is picked.
 * @param {Recommendation | null} choice
 */
function showChoice(choice) {
  const list = /** @type {HTMLSelectElement} */ (find('[data-field="focus"]'));
  const take = () => {
    change([["focus", "best"]]);
    list.focus();
  };
  write(
    list.options[0],
    choice ? `${choice.label} (${choice.is_worthwhile ? "recommended" : "the best here"})` : "The best",
  );
  const isOther = choice?.is_worthwhile && !["best", choice.focus].includes(get("focus") || list.options[1]?.value);
  find("#choice").replaceChildren(...(isOther ? [button(`Use the fastest: ${choice.label}`, take)] : []));
}

/**
 * The line on a faster method, which comes after the verdict.
 * @param {Warning[] | null} leads None while they are being looked for.
 */
export function showLeads(leads) {
  find("#lead").classList.toggle("outdated", !leads);
  if (leads) find("#lead").replaceChildren(...leads.map((lead) => remark(lead, "better")));
}

export function showSearching() {
  find("#lead").classList.remove("outdated");
  find("#lead").replaceChildren(element("p", { class: "searching" }, "Looking for a faster method…"));
}

/** @param {Report} report */
export function showVerdict(report) {
  const [card, signature] = [find("#verdict-card"), JSON.stringify({ ...report, choice: null })];
  showChoice(report.choice);
  find("#results").classList.remove("stale");
  // An unchanged live region is not read out again.
  if (signature === shown) return;
  shown = signature;
  const word = report.badge ?? { word: "depends", tone: "doubt" };
  card.dataset.tone = word.tone;
  const [first, ...rest] = report.summary;
  find("#verdict").replaceChildren(
    element("p", { class: "lead" }, badge(word), ...unbroken(first)),
    ...(rest.length > 0 ? [element("p", {}, ...unbroken(rest.join(" ")))] : []),
    ...report.leads.map((lead) => remark(lead, "better")),
    ...report.warnings.map((warning) => remark(warning, "warning")),
    ...report.guesses.map((guess) => remark(guess, "guess")),
  );
  showMends(null);
}

/**
 * Keeps the last good result, and says why it no longer holds.
 * @param {string} reason
 * @param {boolean} [isWaiting] Whether nothing is wrong, and an input is only still to come.
 */
export function markStale(reason, isWaiting = false) {
  const verdict = find("#verdict");
  const hadResult = verdict.querySelector(".lead") !== null;
  shown = "";
  showChoice(null);
  showLeads([]);
  find("#results").classList.add("stale");
  verdict.querySelector(".out-of-date")?.remove();
  const line = element(
    "p",
    { class: isWaiting ? "out-of-date waiting" : "out-of-date" },
    element("b", {}, isWaiting ? "Waiting. " : hadResult ? "Out of date. " : "No result. "),
    reason,
  );
  if (hadResult) verdict.prepend(line);
  else verdict.replaceChildren(line);
  showMends(null);
}

/** @param {Mends | null} mends */
export function showMends(mends) {
  const items = (mends?.offers ?? []).map(({ action, result, alters_solution }) =>
    element(
      "li",
      {},
      actionButton(action),
      element("span", {}, result),
      ...(alters_solution ? [element("span", { class: "caveat" }, "changes your fine solution")] : []),
    ),
  );
  find("#mends").replaceChildren(...(mends ? [element("h2", {}, mends.heading), element("ul", {}, ...items)] : []));
}
