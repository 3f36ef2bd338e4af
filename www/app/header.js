// The header's buttons and dialogs.

import { describe } from "../inputs/fields.js";
import { banner, button, element, find, findAll, toast } from "../runtime/dom.js";
import { acceptDrops, bytesOf, copy, download, pickFile } from "../runtime/files.js";
import { once } from "../runtime/runner.js";
import { change, study } from "../runtime/store.js";
import { startTheme } from "../runtime/theme.js";
import { ask } from "../runtime/wasm.js";

/** @import { Choices, Example, InputError } from "../runtime/types.js" */

/** Larger studies are encoded in a worker. Smaller ones must not be: Safari allows copying only at once. */
const QUICK_LINK = 100000;

async function copyLink() {
  const isSmall = [...study.values()].reduce((size, value) => size + value.length, 0) < QUICK_LINK;
  if (isSmall) ask("set", ["", [...study]]);
  const [isComplete, fragment] = isSmall ? ask("link") : await once("link", null, study);
  if (isComplete) copy(location.href.split("#")[0] + fragment, "Link");
  else toast("This data is too big for a link. Use Save, and send the file.");
}

/** @param {File} file */
async function openStudy(file) {
  try {
    change(await once("open-file", await bytesOf(file, 3), undefined, "engine"), "opened");
    banner("file");
    toast(`Opened ${file.name}.`);
  } catch (error) {
    banner(
      "file",
      `${file.name}: ${describe(/** @type {InputError} */ (error))} Drop a tableau on its scheme, and eigenvalues on the problem.`,
    );
  }
}

/** @param {Choices} choices */
export function startHeader({ examples, palettes }) {
  startTheme(find("#theme"), palettes);
  find("#copy-link").addEventListener("click", copyLink);
  find("#open-study").addEventListener("click", () => pickFile(openStudy));
  find("#save-study").addEventListener("click", async () =>
    download("study.pintscope", await once("file", null, study)),
  );
  acceptDrops(document.body, openStudy);

  for (const opener of findAll("[data-opens]")) {
    const dialog = /** @type {HTMLDialogElement} */ (find(`#${opener.dataset.opens}`));
    opener.addEventListener("click", () => dialog.showModal());
    dialog.addEventListener(
      "click",
      ({ target }) => target instanceof Element && target.closest("button") && dialog.close(),
    );
  }
  /** @param {Example} example */
  const item = ({ label, place, title, sentence }) => {
    const opener = button("", () => change(ask("open-example", label), "opened"));
    opener.append(element("b", {}, title), element("small", {}, place), element("span", {}, sentence));
    return element("li", {}, opener);
  };
  for (const [heading, group] of examples)
    find("#example-list").append(element("h3", {}, heading), element("ul", {}, ...group.map(item)));
}
