// Every test runs on the release archive, unpacked elsewhere and served from a sub-path. Any test
// fails if the page logs an error, breaks its Content-Security-Policy or asks another origin.

import { test as base, expect } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { host } from "../../scripts/lib/harness.js";

export { expect };

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  site: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), "pintscope-"));
    execFileSync("tar", ["-xzf", process.env.PINTSCOPE_ARCHIVE, "-C", folder, "--strip-components=1"]);
    const server = await host(folder);
    await use({ ...server, folder });
    server.close();
    rmSync(folder, { recursive: true });
  },
  open: async ({ page, context, site }, use) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(String(error.stack ?? JSON.stringify(error))));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => request.url().startsWith(site.url) || faults.push(request.url()));
    await use(async (fields) => {
      await page.goto(site.url + (fields ? `#v=2&${fields}` : ""));
      await settled(page);
    });
    expect(faults).toEqual([]);
  },
});

export async function settled(page) {
  await page.waitForSelector('#panel[aria-busy="false"]');
  await page.evaluate(() => new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve), 60)));
}

export const verdict = (page) => page.locator("#verdict");
export const field = (page, key) => page.locator(`[data-field="${key}"]`).first();
export const sample = (path) => readFileSync(`tests/data/inputs/${path}`, "utf8");

export async function pick(page, role, query) {
  await page.getByRole("combobox", { name: `${role} scheme`, exact: true }).fill(query);
  await page.keyboard.press("Enter");
}

export async function paste(page, text) {
  await page.getByRole("button", { name: "Paste your own fine scheme" }).click();
  await page.locator("#fine-text").fill(text);
}

export async function downloaded(page, click) {
  const [download] = await Promise.all([page.waitForEvent("download"), click()]);
  return readFileSync(await download.path());
}

/** The topmost pixel of a colour, as shares of the canvas, and how many pixels have it. */
export function findColour(canvas, rgb) {
  return canvas.evaluate((element, [r, g, b]) => {
    const { data, width, height } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    const hits = [];
    for (let i = 0; i < data.length; i += 4)
      if (data[i] === r && data[i + 1] === g && data[i + 2] === b && data[i + 3] === 255) hits.push(i / 4);
    return { count: hits.length, x: (hits[0] % width) / width, y: Math.floor(hits[0] / width) / height };
  }, rgb);
}

/** The file that the first chart of the view gives, through the export dialog. */
export async function exported(page, format) {
  await page.locator("#view").getByRole("button", { name: "Export…" }).first().click();
  const file = await downloaded(page, () => page.getByLabel(`Download ${format}`, { exact: true }).click());
  await page.keyboard.press("Escape");
  return file;
}
