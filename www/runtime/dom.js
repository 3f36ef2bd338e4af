// Small helpers for the document. Strings always become text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} [attributes]
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Record<string, string>} [attributes]
 */
export function button(label, action, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", action);
  return made;
}

/**
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function find(selector) {
  const found = document.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} selector */
export const findInput = (selector) => /** @type {HTMLInputElement} */ (find(selector));

/** @param {string} selector */
export const findAll = (selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);

/**
 * Leaves a control alone if it already has the value, so that the caret stays where it is.
 * @param {{value: string}} control
 * @param {string} value
 */
export function fill(control, value) {
  if (control.value !== value) control.value = value;
}

/** A wide tableau is set smaller, down to this many pixels. Then it is shown in decimals, or else has to be scrolled. */
const SMALLEST_TYPE = 9.5;

/** @param {HTMLElement} box */
function fit(box) {
  if (!box.isConnected) return fitter.unobserve(box);
  /** @param {boolean} isRounded */
  const shrink = (isRounded) => {
    box.classList.toggle("rounded", isRounded);
    box.style.fontSize = "";
    const size = (parseFloat(getComputedStyle(box).fontSize) * (box.clientWidth - 20)) / box.scrollWidth;
    if (box.scrollWidth > box.clientWidth) box.style.fontSize = `${Math.max(SMALLEST_TYPE, size)}px`;
    return box.scrollWidth <= box.clientWidth;
  };
  if (!shrink(false) && box.querySelector(".decimals") && !shrink(true)) shrink(false);
}

// In the next frame, since a change of size within the observer would be reported as a loop.
const fitter = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => fit(/** @type {HTMLElement} */ (target)))),
);

/**
 * A formula that the core typeset. Its markup is the core's own: of the user's text it holds only
 * digits and the letters of names.
 * @param {string} markup
 * @param {string} label
 */
export function formula(markup, label) {
  const box = element("div", { class: "formula", tabindex: "0", role: "group", "aria-label": label });
  box.innerHTML = markup;
  fitter.observe(box);
  return box;
}

/**
 * Leaves an element alone if it already has the text, which spares the browser a new layout.
 * @param {Element} target
 * @param {string} text
 */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {string[]} notes */
export const noteLines = (notes) => notes.map((note) => element("p", { class: "note" }, note));

let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  const box = find("#toast");
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => box.replaceChildren(), 4000);
}

/**
 * Shows or, without a text, removes the banner of that name.
 * @param {string} name
 * @param {string} [text]
 * @param {...HTMLElement} buttons
 */
export function banner(name, text, ...buttons) {
  const old = document.getElementById(`banner-${name}`);
  if (text && old?.firstChild?.textContent === text) return;
  old?.remove();
  if (!text) return;
  const close = button("Dismiss", () => banner(name));
  find("#banners").append(
    element("p", { class: "banner", id: `banner-${name}` }, element("span", {}, text), ...buttons, close),
  );
}
