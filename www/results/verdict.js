// The verdict, with its warnings and mends.

import { button, element, find } from "../runtime/dom.js";
import { change } from "../runtime/store.js";
import { actionButton } from "./table.js";

/** @import { Action, Badge, Mends, Report, Warning } from "../runtime/types.js" */

let shown = "";

/** On a phone the verdict is far below the inputs. While it is, a small button shows its word and leads to it. */
export function startPeek() {
  const [card, peek] = [find("#verdict-card"), find("#peek")];
  for (const link of [peek, find("#skip")])
    link.addEventListener("click", () => {
      card.scrollIntoView();
      card.focus();
    });
  // Extended upwards, so that only a card below the screen is outside.
  new IntersectionObserver((entries) => (peek.hidden = entries[entries.length - 1].isIntersecting), {
    rootMargin: "100000px 0px 0px",
  }).observe(card);
}

/** @param {Badge} shown */
const showWord = (shown) => find("#peek").firstElementChild?.replaceWith(badge(shown));

/** @param {Badge} shown */
const badge = ({ word, tone }) => element("span", { class: `badge ${tone}`, "aria-hidden": "true", "data-word": word });

/**
 * @param {Warning} warning
 * @param {"better" | "warning" | "guess"} kind
 */
const remark = ({ text, action }, kind) =>
  element("p", { class: kind }, element("span", {}, text), ...(action ? [actionButton(action)] : []));

/**
 * The button beside the list of methods.
 * @param {Action | null} choice
 */
function showChoice(choice) {
  const take = () => {
    change(choice?.changes ?? []);
    find('[data-field="focus"]').focus();
  };
  find("#choice").replaceChildren(...(choice ? [button(choice.label, take)] : []));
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
  showWord(word);
  const [first, ...rest] = report.summary;
  find("#verdict").replaceChildren(
    element("p", { class: "lead" }, badge(word), first),
    ...(rest.length > 0 ? [element("p", {}, rest.join(" "))] : []),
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
  showWord({ word: "outdated", tone: "open" });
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
