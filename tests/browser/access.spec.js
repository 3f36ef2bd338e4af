// Accessibility, and four newcomers' questions answered by keyboard alone on a narrow screen.

import axe from "axe-core";
import { downloaded, expect, sample, settled, test, verdict } from "./fixtures.js";

const STUDIES = [
  "fine=trapezoid&spectrum=diffusion-1d&dt=0.01&show=eigenvalues,finite&mixed-steps=1&compare=fine:theta&example=fig:trap",
  "fine=kencarp3&coarse=gauss4&view=schemes",
  "view=plane&spectrum=advection-upwind&dt=0.01",
  "view=simulate&steps=256",
  "view=advice&steps=256&processors=16",
  "view=advice&show=design&k=8&steps=256",
  "view=simulate&spectrum=wave&dt=0.01&steps=64&fine=ars222&coarse-steps=2",
  "fine=pasted&k=1",
];

for (const [colorScheme, width] of [
  ["light", 1400],
  ["dark", 1400],
  ["light", 360],
  ["dark", 360],
]) {
  test(`axe finds nothing in any view, ${colorScheme} at ${width} px`, async ({ page, open }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const check = async (name) => {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      expect(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        name,
      ).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(width);
    };
    for (const fields of STUDIES) {
      await open(fields);
      await check(fields);
    }
    await open("k=4");
    await page.getByRole("button", { name: "Export…" }).first().click();
    await expect(page.locator("#figure-preview img")).toBeVisible();
    await check("the export dialog");
    await page.keyboard.press("Escape");
    await page.locator("#fine").click();
    await check("the picker");
    for (const name of ["Examples", "Help"]) {
      await page.getByRole("button", { name }).click();
      await check(name);
      await page.keyboard.press("Escape");
    }
  });
}

test.describe("by keyboard at 360 px", () => {
  test.use({ viewport: { width: 360, height: 740 }, permissions: ["clipboard-read", "clipboard-write"] });

  async function tabTo(page, target) {
    await expect(target).toBeVisible();
    for (let presses = 0; presses < 150; presses += 1) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await page.keyboard.press("Tab");
    }
    throw new Error(`Tab never reaches ${target}`);
  }
  async function press(page, target) {
    await tabTo(page, target);
    await page.keyboard.press("Enter");
  }
  async function type(page, target, text) {
    await tabTo(page, target);
    await page.keyboard.type(text);
  }
  async function openAdvice(page) {
    await tabTo(page, page.getByRole("tab", { name: "Convergence" }));
    await page.keyboard.press("End");
  }

  test("my ESDIRK from a PDF, for my heat equation: with which k?", async ({ page, open }) => {
    await open();
    await press(page, page.getByLabel("Paste your own fine scheme"));
    await page.keyboard.insertText(sample("tableaux/pdf_symbols_where_trbdf2.txt"));
    await expect(page.locator(".facts").first()).toHaveText("ESDIRK, order 2, L-stable");
    await type(page, page.locator("#problem-kind"), "Heat");
    await expect(verdict(page)).toContainText("Converges on this spectrum");
    await openAdvice(page);
    await expect(page.locator(".answer").first()).toContainText(/k = \d+/);
  });

  test("Crank-Nicolson diverges: why, and what do I change?", async ({ page, open }) => {
    await open();
    await type(page, page.locator("#fine"), "Crank\n");
    await type(page, page.getByLabel("Coarsening factors k"), "4");
    await expect(verdict(page)).toContainText("because the trapezoid rule does not damp stiff modes");
    await press(page, page.locator("#mends button").first());
    await expect(verdict(page)).toContainText("Converges for every step size");
  });

  test("my Jacobian's eigenvalues from MATLAB, and 512 cores: is it worth it?", async ({ page, open }) => {
    await open();
    await type(page, page.locator("#problem-kind"), "My");
    await tabTo(page, page.locator("#spectrum-text"));
    await page.keyboard.insertText(sample("spectra/matlab_scale_factor_complex.txt"));
    await expect(verdict(page)).toContainText("the data is J");
    await type(page, page.getByLabel("Time step h"), "1e-4");
    await openAdvice(page);
    await type(page, page.getByLabel("Processors", { exact: true }), "512");
    await expect(page.locator("#view-message")).toContainText(/speed-up of about [\d.]+ on 512 processors/);
  });

  test("this chart for my paper, and a link for my co-author", async ({ page, open }) => {
    await open("fine=sdirk33");
    await press(page, page.getByRole("button", { name: "Export…" }).first());
    const svg = String(await downloaded(page, () => press(page, page.getByLabel("Download SVG").first())));
    expect(svg).toMatch(/<svg.*F-relaxation.*<polyline/s);
    await page.keyboard.press("Escape");
    await press(page, page.getByRole("button", { name: "Copy link" }));
    await settled(page);
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/sub-path\/#v=2&fine=sdirk33$/);
  });
});
