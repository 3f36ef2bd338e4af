// The header's buttons and dialogs.

import { copyLink } from "./share.js";
import { describe } from "../inputs/fields.js";
import { banner, button, element, find, findAll, toast } from "../runtime/dom.js";
import { acceptDrops, bytesOf, download, pickFile } from "../runtime/files.js";
import { once } from "../runtime/runner.js";
import { change, study } from "../runtime/store.js";
import { startTheme } from "../runtime/theme.js";
import { ask } from "../runtime/wasm.js";

/** @import { Choices, Example, InputError } from "../runtime/types.js" */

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

  for (const id of ["examples", "help", "share"]) {
    const dialog = /** @type {HTMLDialogElement} */ (find(`#${id}`));
    for (const opener of findAll(`[data-opens="${id}"]`)) opener.addEventListener("click", () => dialog.showModal());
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
