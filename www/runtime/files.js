// Files and the clipboard.

import { element, toast } from "./dom.js";

const MAX_BYTES = 64 << 20;

/**
 * @param {string} name
 * @param {Blob | string} content
 */
export function download(name, content) {
  const url = URL.createObjectURL(
    content instanceof Blob ? content : new Blob([content], { type: "application/octet-stream" }),
  );
  element("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

/**
 * @param {string} text
 * @param {string} what
 */
export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // There is no clipboard API on plain http.
    const focused = document.activeElement;
    const area = document.body.appendChild(element("textarea", { class: "unseen" }, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (focused instanceof HTMLElement) focused.focus();
    if (!copied) return toast("The browser did not allow copying.");
  }
  toast(`${what} copied.`);
}

/** @param {(file: File) => unknown} receive */
export function pickFile(receive) {
  const input = element("input", { type: "file" });
  input.addEventListener("change", () => input.files?.[0] && receive(input.files[0]));
  input.click();
}

/**
 * @param {HTMLElement} target
 * @param {(file: File) => unknown} receive
 */
export function acceptDrops(target, receive) {
  target.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    target.classList.add("dropping");
  });
  target.addEventListener("dragleave", () => target.classList.remove("dropping"));
  target.addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    event.stopPropagation();
    for (const marked of document.querySelectorAll(".dropping")) marked.classList.remove("dropping");
    receive(file);
  });
}

/**
 * @param {File} file
 * @param {number} [copies] How many texts of the largest size the file may hold.
 */
export async function bytesOf(file, copies = 1) {
  if (file.size > copies * MAX_BYTES)
    throw { field: null, place: null, message: `the file is larger than ${64 * copies} MB, which is the limit` };
  return file.arrayBuffer();
}
