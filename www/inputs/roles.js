// Where a text could not be read: what was found in it, and a role to choose for each.

import { button, element } from "../runtime/dom.js";
import { change, get } from "../runtime/store.js";

const HEADER = /^# roles:(.*)\n?/m;

/**
 * The roles of each form, by their names in the line `# roles:`.
 * @type {Record<string, Record<string, string>>}
 */
const FORMS = {
  Butcher: { A: "A", b: "weights b", c: "nodes c", bhat: "embedded weights", diagonal: "diagonal of A" },
  "IMEX pair": { A_explicit: "explicit A", b_explicit: "explicit weights" },
  Rosenbrock: { gamma: "γ", Gamma: "Γ", C: "C", m: "m" },
  "Shu-Osher": { alpha: "α", beta: "β" },
  "Low storage": {
    A2N: "A of 2N",
    B2N: "B of 2N",
    subdiagonal: "subdiagonal of 2R",
    zeta: "Wray's ζ, with γ",
    delta: "δ of 2S, with β",
    gamma1: "γ₁, the share of u",
    gamma2: "γ₂, the share of the other",
  },
};

/**
 * @param {string} key The field of the scheme.
 * @param {[string, string, string][]} found Each array's description, and as the third its name.
 */
export function roleChooser(key, found) {
  const text = () => get(`${key}-text`);
  const given = (text().match(HEADER)?.[1] ?? "").split(",").map((entry) => entry.split("=").map((x) => x.trim()));
  const rows = found.map(([description, , name]) => {
    const groups = Object.entries(FORMS).map(([label, roles]) =>
      element("optgroup", { label }, ...Object.entries(roles).map(([value, as]) => element("option", { value }, as))),
    );
    const select = element("select", {}, element("option", { value: "" }, "not used"), ...groups);
    select.value = given.find((entry) => entry[1] === name)?.[0] ?? "";
    return { name, select, label: element("label", {}, description, select) };
  });
  const apply = () => {
    const roles = rows.filter(({ select }) => select.value).map(({ select, name }) => `${select.value} = ${name}`);
    const header = roles.length > 0 ? `\n# roles: ${roles.join(", ")}\n` : "";
    change([[`${key}-text`, text().replace(HEADER, "").trimEnd() + header]]);
  };
  return element(
    "span",
    { class: "roles", role: "group", "aria-label": "The roles of what was found" },
    ...rows.map(({ label }) => label),
    button("Read it so", apply),
  );
}
