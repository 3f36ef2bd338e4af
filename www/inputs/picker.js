// A searchable list of schemes, after the WAI-ARIA combobox pattern.

import { element } from "../runtime/dom.js";

/** @import { SchemeEntry } from "../runtime/types.js" */

/** @param {string} text */
const folded = (text) =>
  text
    .toLowerCase()
    .replace("æ", "ae")
    .replace("ø", "o")
    .replace(/[^\p{L}\p{N}]/gu, "");

/**
 * @param {SchemeEntry[]} entries
 * @param {string} query
 */
function matching(entries, query) {
  const words = query.split(/\s+/).map(folded).filter(Boolean);
  /** @param {SchemeEntry} entry */
  const rank = ({ id, name, aliases, detail }) => {
    const names = [id, name, ...aliases.split("; ")].map(folded);
    const tests = [
      names.includes(folded(query)),
      names.some((known) => known.startsWith(folded(query))),
      words.every((word) => [...names, folded(detail)].some((known) => known.includes(word))),
    ];
    return words.length === 0 ? 0 : tests.indexOf(true);
  };
  return entries.filter((entry) => rank(entry) >= 0).sort((a, b) => rank(a) - rank(b));
}

/**
 * @param {{id: string, label: string, entries: SchemeEntry[], choose: (id: string) => void, paste: (text: string) => void}} options
 */
export function picker({ id, label, entries, choose, paste }) {
  const list = element("ul", { id: `${id}-list`, role: "listbox", "aria-label": label, tabindex: "-1", hidden: "" });
  const input = element("input", {
    id,
    role: "combobox",
    "aria-label": label,
    "aria-controls": list.id,
    "aria-expanded": "false",
    "aria-autocomplete": "list",
    "aria-describedby": `error-${id}`,
    placeholder: "Search by name",
    spellcheck: "false",
  });
  let [shown, active, current] = [entries, 0, { id: "", name: "" }];

  /** @param {number} index */
  const highlight = (index) => {
    active = (index + shown.length) % shown.length;
    [...list.children].forEach((option, i) => option.setAttribute("aria-selected", String(i === active)));
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  };
  const close = () => {
    list.hidden = true;
    input.setAttribute("aria-expanded", "false");
    input.removeAttribute("aria-activedescendant");
    input.value = current.name;
  };
  /** @param {SchemeEntry} entry */
  const pick = (entry) => {
    close();
    choose(entry.id);
    input.value = current.name;
    if (document.activeElement === input) input.select();
  };
  /** @param {string} query */
  const open = (query) => {
    const found = matching(entries, query);
    // What the catalogue does not have goes to the core, which explains, or reads a parameter.
    shown = found.length > 0 ? found : [{ id: query, name: query, aliases: "", detail: "not in the list" }, entries[0]];
    list.replaceChildren(
      ...shown.map((entry, i) => {
        const alias =
          query && !folded(entry.name).includes(folded(query))
            ? entry.aliases.split("; ").find((name) => folded(name).includes(folded(query)))
            : undefined;
        const option = element(
          "li",
          { id: `${id}-option-${i}`, role: "option" },
          element("span", {}, entry.name),
          element("small", {}, [alias, entry.detail].filter(Boolean).join(" · ")),
        );
        option.addEventListener("click", () => pick(entry));
        return option;
      }),
    );
    list.hidden = false;
    input.setAttribute("aria-expanded", "true");
    highlight(
      query
        ? 0
        : Math.max(
            0,
            shown.findIndex((entry) => entry.id === current.id),
          ),
    );
  };

  input.addEventListener("click", () => {
    if (!list.hidden) return;
    input.select();
    open("");
  });
  input.addEventListener("input", () => open(input.value.trim()));
  input.addEventListener("blur", close);
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text") ?? "";
    if (!/[\n|[\\]/.test(text.trim())) return;
    event.preventDefault();
    close();
    paste(text);
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) open("");
    else if (step) highlight(active + step);
    else if (event.key === "Enter" && !list.hidden) pick(shown[active]);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
  // A press in the list must not take the focus, which would close it.
  list.addEventListener("mousedown", (event) => event.preventDefault());

  return {
    root: element("div", { class: "picker" }, input, list),
    /** @param {{id: string, name: string}} chosen */
    show(chosen) {
      current = chosen;
      if (list.hidden && input.value !== chosen.name) input.value = chosen.name;
    },
  };
}
