// The inputs beyond two schemes and a spectrum, and what the advice and the simulator make of them.

import { readFileSync } from "node:fs";
import { expect, field, paste, pick, settled, test, verdict } from "./fixtures.js";

test("an empty paste is no error, and a pasted scheme takes a name and leaves h, the steps and k in sight", async ({
  page,
  open,
}) => {
  await open("spectrum=diffusion-1d&dt=0.001");
  await paste(page, "");
  await expect(verdict(page)).toContainText("Waiting. Paste the fine scheme");
  await expect(page.locator("#error-fine")).toBeEmpty();
  await page.locator("#fine-text").fill(readFileSync("schemes/sdirk54.txt", "utf8").replace(/^#.*\n/gm, ""));
  await page.getByLabel("Its name").first().fill("<b>Mine</b>");
  await expect(page.locator("#view h2").first()).toContainText("<b>Mine</b> on");
  for (const key of ["dt", "steps", "k"]) await expect(field(page, key)).toBeInViewport();
});

test("any two of h, the steps and T give the third", async ({ page, open }) => {
  await open("spectrum=diffusion-1d&dt=0.01&k=4");
  await field(page, "t-final").fill("2");
  await expect(verdict(page)).toContainText("for 200 steps");
  await expect(page.locator("#dt-holds")).toHaveText("Vary h, holding T");
  await field(page, "steps").fill("400");
  await expect(field(page, "dt")).toHaveAttribute("placeholder", "0.005");
  await expect(field(page, "dt")).toHaveValue("");
});

test("the coarse grid is folded away, and the explicit part comes with a pair", async ({ page, open }) => {
  await open("spectrum=diffusion-1d&dt=0.0001&steps=256&k=4&relax=F&fine=backward-euler");
  await expect(field(page, "space-coarsening")).toBeHidden();
  await expect(page.locator("#explicit")).toBeHidden();
  await page.locator("#coarse-grid > summary").click();
  await field(page, "space-coarsening").fill("2");
  await expect(verdict(page)).toContainText("coarse mesh cannot see");
  await pick(page, "Fine", "ars222");
  await expect(page.locator("#explicit")).toBeVisible();
});

test("a binary file with several variables offers each", async ({ page, open }) => {
  await open("spectrum=pasted&k=4");
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open a file…" }).click(),
  ]);
  await chooser.setFiles("tests/data/binary/several.mat");
  await page.locator("#error-spectrum button").first().click();
  await expect(page.locator("#problem-echo .facts")).toBeVisible();
  await expect(page.locator("#error-spectrum")).toBeEmpty();
});

test("the code loads the file that was opened, by its name", async ({ page, open }) => {
  await open("k=8&relax=F&steps=256&dt=0.001&spectrum=pasted&view=advice");
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open a file…" }).click(),
  ]);
  await chooser.setFiles("tests/data/inputs/containers/stiffness-and-mass.mat");
  await page.locator('[data-error="spectrum"] button').first().click();
  await page.getByText("PyMGRIT script").click();
  await expect(page.getByRole("group", { name: "PyMGRIT script" }).last()).toContainText(
    '("stiffness-and-mass.mat", "M")',
  );
});

test("a designed scheme becomes the coarse scheme by one click", async ({ page, open }) => {
  await open("k=16&relax=F&view=advice&steps=1024");
  await page.getByLabel("Design a coarse scheme").check();
  await expect(page.locator("#view-message")).toContainText("The best found with 2 solves");
  await page.getByRole("button", { name: /^Make it the coarse scheme/ }).click();
  await expect(page).toHaveURL(/coarse-text=/);
  await expect(page.locator("#view tbody")).toContainText(/Designed.*0\.04.*0\.26/);
});

test("a click on a curve picks the mode that is watched, played and stepped", async ({ page, open }) => {
  await open("k=4&relax=F&steps=256");
  await page
    .locator("#view canvas")
    .first()
    .click({ position: { x: 300, y: 120 } });
  await expect(page).toHaveURL(/watch=[\d.]+/);
  const mode = page.url().match(/watch=([\d.]+)/)[1];
  await page.getByRole("tab", { name: "Simulate" }).click();
  await settled(page);
  const picture = (stage) => page.getByRole("img", { name: `${stage}: the mode hξ = ${mode}` });
  await page.getByLabel("Step on").first().click();
  await expect(picture("Iteration 1")).toBeVisible();
  await page.getByLabel("Step back").first().click();
  await expect(picture("Coarse guess")).toBeVisible();
  await page.getByRole("button", { name: "Play" }).first().click();
  await expect(picture("Iteration 1")).toBeVisible();
});

test("a text that no reading fits is read by giving its arrays their roles", async ({ page, open }) => {
  await open();
  await paste(page, "low = [0.3, 0.1, 0.2]\nfinish = [0.2, 0.2, 0.6]");
  await page.getByLabel("“low” (length 3)").selectOption("A");
  await page.getByLabel("“finish” (length 3)").selectOption("b");
  await page.getByRole("button", { name: "Read it so" }).click();
  await expect(page.locator("#fine-text")).toHaveValue(/# roles: A = low, b = finish/);
  await expect(page.locator("#results")).not.toHaveClass(/stale/);
});

test("any scheme opens in a grid, whose edits become its text", async ({ page, open }) => {
  await open("fine=ars222");
  await pick(page, "Fine", "Edit it in a grid");
  const entry = page.getByLabel("b3, explicit");
  await entry.fill("0.0");
  await expect(page.locator('[data-scheme="fine"] .facts')).toContainText("IMEX pair of order 2");
  await expect(page.locator("#fine-text")).toHaveValue(/b_explicit = .*, 0.0\]/);
  await entry.fill("1");
  await expect(verdict(page)).toContainText("No verdict");
  await page.getByRole("button", { name: "Add a stage" }).first().click();
  await expect(page.getByLabel("a4,4", { exact: true })).toBeVisible();
});

test("a text that the grid replaces stays in view, and can be put back", async ({ page, open }) => {
  const unread = "k = [f(y + h*w) for w in stages]";
  await open("fine=pasted");
  await page.locator("#fine-text").fill(unread);
  await page.getByRole("button", { name: /Edit the fine.* in a grid/ }).click();
  await page.getByLabel("a2,1", { exact: true }).fill("1/2");
  await page.getByLabel("b2", { exact: true }).fill("1");
  await expect(page.locator('[data-scheme="fine"] .facts')).toContainText("order 2");
  const copy = page.locator('[data-scheme="fine"]').getByLabel("The text that the grid replaced");
  await expect(copy).toHaveValue(unread);
  await page.getByRole("button", { name: "Put it back" }).click();
  await expect(page.locator("#fine-text")).toHaveValue(unread);
  await expect(copy).toBeHidden();
});
