// Light or dark: the system's choice, until the user makes one.

const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

export const isDark = () => root.dataset.theme === "dark";

/**
 * @param {HTMLElement} toggle
 * @param {number[][]} palettes The colours of the curves, light and dark.
 */
export function startTheme(toggle, palettes) {
  /** @param {string | null} choice */
  const apply = (choice) => {
    root.dataset.theme = choice ?? (system.matches ? "dark" : "light");
    palettes[Number(isDark())].forEach((rgb, i) =>
      root.style.setProperty(`--series-${i}`, `#${rgb.toString(16).padStart(6, "0")}`),
    );
    dispatchEvent(new Event("themechange"));
  };
  /** @param {string} [choice] */
  const remembered = (choice) => {
    try {
      if (choice) localStorage.setItem("pintscope-theme", choice);
      return localStorage.getItem("pintscope-theme");
    } catch {
      return choice ?? null;
    }
  };
  toggle.addEventListener("click", () => apply(remembered(isDark() ? "light" : "dark")));
  system.addEventListener("change", () => apply(remembered()));
  apply(remembered());
}

/** @param {number | null} index */
export function swatch(index) {
  const dot = document.createElement("span");
  dot.className = "swatch";
  dot.style.background = index === null ? "var(--ink)" : `var(--series-${index % 10})`;
  return dot;
}
