// A pasted text: typed, opened from a file, or dropped.

import { button, element, fill } from "../runtime/dom.js";
import { acceptDrops, bytesOf, pickFile } from "../runtime/files.js";
import { once } from "../runtime/runner.js";
import { change, fileNames, get, subscribe } from "../runtime/store.js";
import { compiled } from "../runtime/wasm.js";
import { describe } from "./fields.js";

/** @import { InputError } from "../runtime/types.js" */
/** @import { Cause } from "../runtime/store.js" */

/** A text area with more characters would make the page slow, so it shows only the start. */
const EDITABLE = 60000;
/** How the core begins the text that it keeps a binary file as. */
const BINARY = "pintscope binary file";

/** @param {string} text */
export const shownPart = (text) => (text.length > EDITABLE ? `${text.slice(0, 1500)}\n…` : text);

/**
 * @param {string} selector The field that the text belongs to, such as `fine`.
 * @param {{label: string, placeholder: string, dropTarget: HTMLElement, whenEmpty?: string}} options `whenEmpty` is the
 *   value of the field without a text, if the text is optional.
 */
export function textInput(selector, { label, placeholder, dropTarget, whenEmpty = "pasted" }) {
  const key = `${selector}-text`;
  const area = element("textarea", {
    id: key,
    rows: "6",
    wrap: "off",
    spellcheck: "false",
    "aria-label": label,
    "aria-describedby": `error-${selector}`,
    placeholder,
  });
  const status = element("span", { class: "hint", role: "status" });
  /** @type {InputError["place"]} */
  let place = null;

  /** A variable that was chosen from the last file does not carry over to the next. */
  const variablesOfOthers = () =>
    get("variable")
      .split(",")
      .filter((entry) => (entry.includes(":") ? entry.split(":")[0].trim() : "spectrum") !== selector)
      .join(",");
  /** @type {(text: string, cause: Cause) => void} */
  const set = (text, cause) =>
    change(
      [
        [key, text],
        [selector, text === "" ? whenEmpty : "pasted"],
        ["variable", cause === "typing" ? get("variable") : variablesOfOthers()],
      ],
      cause,
    );
  /** @param {File} file */
  const open = async (file) => {
    status.textContent = `Reading ${file.name}…`;
    try {
      set(await once("decode", [key, await bytesOf(file)], undefined, "engine"), "choice");
      fileNames.set(selector, file.name);
      status.className = "hint";
      status.textContent = `${file.name}${area.readOnly && !area.hidden ? ": only its start is shown" : ""}`;
    } catch (error) {
      change([[selector, "pasted"]]);
      status.className = "error";
      status.textContent = `${file.name}: ${describe(/** @type {InputError} */ (error))}`;
    }
  };
  const goToError = button(
    "Go to the error",
    () => {
      const before = area.value
        .split("\n")
        .slice(0, (place?.line ?? 1) - 1)
        .reduce((count, line) => count + line.length + 1, 0);
      area.focus();
      area.setSelectionRange(before + (place?.column ?? 1) - 1, before + (place?.column ?? 1));
    },
    { hidden: "" },
  );

  area.addEventListener("input", () => set(area.value, "typing"));
  area.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text") ?? "";
    if (text.length <= EDITABLE && !area.readOnly) return;
    event.preventDefault();
    set(text, "choice");
  });
  // Texts are read by the engine, which can load while the user looks for theirs.
  area.addEventListener("focus", () => compiled("engine").catch(() => {}));
  acceptDrops(dropTarget, open);
  subscribe((keys) => {
    if (!keys.includes(key)) return;
    if (fileNames.has(selector)) fileNames.set(selector, "");
    area.hidden = get(key).startsWith(BINARY);
    area.readOnly = area.hidden || get(key).length > EDITABLE;
    fill(area, shownPart(get(key)));
    status.className = "hint";
    status.textContent = area.readOnly ? "A long text: only its start is shown" : "";
    if (area.hidden) status.textContent = `A binary file of ${Math.ceil((get(key).length * 0.75) / 1000)} kB`;
  });

  const tools = element(
    "div",
    { class: "tools" },
    button("Open a file…", () => pickFile(open)),
    button("Clear", () => set("", "choice")),
    goToError,
    status,
  );
  return {
    root: element("div", { class: "text-input" }, area, tools),
    area,
    /** @param {InputError[]} errors */
    pointAt(errors) {
      place = errors.find(({ field }) => field === selector)?.place ?? null;
      goToError.hidden = !place || area.readOnly;
    },
  };
}
