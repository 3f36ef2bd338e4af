import { readFileSync } from "node:fs";
import { join } from "node:path";
import puppeteer from "puppeteer-core";
import { gzipSync } from "node:zlib";
import { program } from "../../scripts/lib/harness.js";
import { expect, exported, field, findColour, paste, pick, sample, settled, test, verdict } from "./fixtures.js";

const EULER = "1 | 1\n--+--\n  | 1";
const FIRST_CURVE = [0x00, 0x72, 0xb2];

test("paste, read the verdict, see the curve, and open the link elsewhere", async ({
  page,
  open,
  browser,
  context,
}) => {
  await open("k=2&relax=F");
  await paste(page, EULER);
  await expect(verdict(page)).toContainText("a factor of 0.125");
  await settled(page);

  // The curve's highest pixels are at the peak, which is 1/8 at hξ = 1.
  const canvas = page.locator("#view canvas");
  const [top, box] = [await findColour(canvas, FIRST_CURVE), await canvas.boundingBox()];
  expect(top.count).toBeGreaterThan(1500);
  await canvas.hover({ position: { x: top.x * box.width, y: top.y * box.height + 5 } });
  await expect(page.locator("#view .tip")).toHaveText(/k = 2: 0\.12[45]\d* at (0\.9|1)/);

  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.getByRole("button", { name: "Copy link" }).click();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await expect(page).toHaveURL(link);
  const other = await (await browser.newContext()).newPage();
  await other.goto(link);
  await expect(verdict(other)).toContainText("a factor of 0.125");
  await expect(other.locator("#fine-text")).toHaveValue(EULER);
});

test("Back, Forward and Reload move through the studies", async ({ page, open }) => {
  await open();
  await pick(page, "Fine", "crank nicolson");
  await expect(verdict(page)).toContainText("does not damp stiff modes");
  await pick(page, "Coarse", "implicit euler");
  await expect(verdict(page)).toContainText("stalls");
  await page.goBack();
  await expect(verdict(page)).toContainText("does not damp stiff modes");
  await page.goBack();
  await expect(verdict(page)).toContainText("0.295");
  await page.goForward();
  await page.reload();
  await expect(page.locator("#fine")).toHaveValue("Trapezoid");
});

test("bad input keeps what was typed, and marks the result as out of date", async ({ page, open }) => {
  await open();
  const text = sample("tableaux/bad_division_by_zero.txt");
  await paste(page, text);
  await expect(page.locator("#error-fine")).toHaveText("Line 5, column 14: division by zero.");
  await expect(verdict(page)).toContainText(/Out of date.*0\.295/);
  await field(page, "k").fill("1");
  await expect(page.locator('[data-error="k"]')).toContainText("at least 2");
  await expect(page).toHaveURL(/k=1/);
  await page.reload();
  await expect(page.locator("#fine-text")).toHaveValue(text);
  await field(page, "k").fill("2");
  await page.locator("#fine-text").fill(EULER);
  await expect(verdict(page)).toContainText("0.125");
  await expect(verdict(page)).not.toContainText("Out of date");
});

test("a damaged link gets a message and no verdict", async ({ page, site }) => {
  await page.goto(`${site.url}#v=1&fine-text=eJwzVKhRMOTS`);
  await expect(verdict(page)).toContainText("No result. This link is damaged");
  await page.getByRole("tab", { name: "Schemes" }).click();
  await expect(page.getByText("The inputs shown are not those of the link.")).toBeVisible();
  await expect(verdict(page)).toContainText("No result. This link is damaged");
  await page.getByRole("button", { name: "Start afresh" }).click();
  await expect(verdict(page)).toContainText("Converges");
});

test("a typo is named beside the verdict and mended by one click", async ({ page, open }) => {
  await open("coarse=backward-euler&spectrum=real:0:1");
  const text = sample("tableaux/typo_lost_minus_dopri5.txt");
  await paste(page, text);
  await verdict(page).getByRole("button", { name: "Set a₅₄ to −212/729" }).click();
  await expect(page.locator("#fine-text")).toHaveValue(text.replace("212/729", "-212/729"));
  await expect(page.locator(".facts").first()).toContainText("order 5");
  await expect(page.locator(".warning")).toHaveCount(0);
});

test("files come by picker and by drop, and an embedded row can be chosen", async ({ page, open }) => {
  await open();
  await page.getByRole("button", { name: "Paste your own fine scheme" }).click();
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open a file…" }).click(),
  ]);
  await chooser.setFiles({
    name: "sdirk4.tex",
    mimeType: "text/plain",
    buffer: Buffer.from(`\ufeff${sample("tableaux/latex_tabular_sdirk4.txt")}`, "utf16le"),
  });
  await expect(page.locator(".facts").first()).toHaveText("SDIRK, order 4, L-stable");
  await page.getByLabel("Use the embedded weights").first().check();
  await expect(page.locator(".facts").first()).toContainText("order 3");

  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "matrix.txt"));
    return transfer;
  }, sample("spectra/dense_matrix_text.txt"));
  await page.locator("#problem").dispatchEvent("drop", { dataTransfer });
  await expect(page.locator("#problem-echo")).toContainText("6 × 6 matrix");
  await expect(verdict(page)).toContainText("the data is J");
  await expect(page.locator("#problem-echo")).toContainText("not normal");
});

test("a chart zooms, lists its figures, and downloads", async ({ page, open }) => {
  await open("k=2&relax=F&spectrum=real:0:3");
  const chart = page.locator("#view .chart");
  const range = async () => {
    const lines = String(await exported(page, "CSV"))
      .split("\n")
      .filter((line) => line.startsWith('"k = 2"'));
    return Number(lines.at(-1).split(",")[1]) / Number(lines[0].split(",")[1]);
  };
  const whole = await range();
  await chart.getByLabel("Zoom in").click();
  await settled(page);
  expect(Math.log(await range()) / Math.log(whole)).toBeCloseTo(0.6);
  await chart.getByRole("button", { name: "Table" }).click();
  expect(await chart.locator("tbody tr").count()).toBeGreaterThan(20);
  expect((await exported(page, "PNG")).readUInt32BE(16)).toBe(1004);
  expect(String(await exported(page, "PDF"))).toMatch(/^%PDF[^]*FontFile2/);
  await expect(page).toHaveURL(/zoom=curves:/);
  await page.reload();
  await settled(page);
  expect(Math.log(await range()) / Math.log(whole)).toBeCloseTo(0.6);
});

test("what loads before the first verdict is at most 400 kB gzipped, without the engine", async ({
  page,
  site,
  context,
}) => {
  const files = new Set();
  await page.addInitScript(() => delete Navigator.prototype.serviceWorker);
  let hasVerdict = false;
  await page.exposeFunction("noteVerdict", () => (hasVerdict = true));
  await page.addInitScript(() =>
    new MutationObserver(() => document.querySelector("#verdict .lead") && window.noteVerdict()).observe(document, {
      childList: true,
      subtree: true,
    }),
  );
  context.on("request", (request) => hasVerdict || files.add(request.url().slice(site.url.length) || "index.html"));
  await page.goto(site.url);
  await settled(page);
  expect([...files]).toContain("page_bg.wasm");
  expect([...files].join()).not.toContain("engine");
  expect(
    [...files].reduce((sum, file) => sum + gzipSync(readFileSync(join(site.folder, file))).length, 0),
  ).toBeLessThanOrEqual(400000);
});

test("the main job works in Firefox", async ({ site }) => {
  const firefox = await puppeteer.launch({
    browser: "firefox",
    executablePath: program("FIREFOX", "firefox-esr", "firefox"),
  });
  try {
    const page = await firefox.newPage();
    const shows = (page, selector, text) =>
      page.waitForFunction(
        (selector, text) => document.querySelector(selector)?.textContent.includes(text),
        {},
        selector,
        text,
      );
    await page.goto(`${site.url}#v=1&k=2&relax=F`);
    await shows(page, "#verdict", "0.295");
    await page.click('[aria-label="Paste your own fine scheme"]');
    await page.type("#fine-text", EULER);
    await shows(page, "#verdict", "0.125");
    await page.waitForFunction(() => document.querySelector("#view canvas")?.width > 600);
    expect((await findColour(await page.$("#view canvas"), FIRST_CURVE)).count).toBeGreaterThan(1000);
    await page.click("#tab-simulate");
    await shows(page, "#view-message", "Reached 1e-8");
    const other = await (await firefox.createBrowserContext()).newPage();
    await other.goto(await page.evaluate(() => location.href));
    await shows(other, "#verdict", "0.125");
  } finally {
    await firefox.close();
  }
});
