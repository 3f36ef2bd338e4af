import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, field, settled, test, verdict } from "./fixtures.js";

const isKept = (page) => page.waitForFunction(() => navigator.serviceWorker.controller !== null);

test("after one visit everything works without the host", async ({ page, site }) => {
  await page.goto(site.url);
  await isKept(page);
  site.close();
  await page.goto("about:blank");
  await page.goto(`${site.url}#v=1&fine=backward-euler&k=2&relax=F&view=simulate`);
  await expect(verdict(page)).toContainText("0.125");
  await expect(page.locator("#view-message")).toContainText("Reached");
});

test("a new release replaces the cached one, and the study stays", async ({ page, site, open }) => {
  await open("k=3");
  await isKept(page);
  const index = join(site.folder, "index.html");
  writeFileSync(index, readFileSync(index, "utf8").replace("Nothing leaves", "Still nothing leaves"));
  execFileSync("node", ["scripts/lib/stamp.js", site.folder]);
  await page.reload();
  // The page moves on by itself unless it has been used, and then it asks.
  await expect(async () => {
    await page
      .getByRole("button", { name: "Reload" })
      .click({ timeout: 300 })
      .catch(() => {});
    await expect(page.locator("footer")).toContainText("Still nothing", { timeout: 1000 });
  }).toPass();
  await expect(field(page, "k")).toHaveValue("3");
  await expect.poll(() => page.evaluate(async () => (await caches.keys()).length)).toBe(1);
});

test("a browser without a needed feature gets a message", async ({ page, site }) => {
  await page.addInitScript(() => delete window.WebAssembly);
  await page.goto(site.url);
  await expect(verdict(page)).toContainText("This browser lacks WebAssembly");
});

test("the policy forbids inline scripts and other origins", async ({ page, site }) => {
  await page.goto(site.url);
  await expect(page.locator('meta[http-equiv="Content-Security-Policy"]')).toHaveAttribute(
    "content",
    /^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/,
  );
  await page.evaluate(() =>
    document.head.append(Object.assign(document.createElement("script"), { textContent: "window.ran = true" })),
  );
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
});

for (const [how, death] of [
  ["is ended by the browser", () => self.close()],
  ["has its module trap", () => self.postMessage({ died: "RuntimeError: unreachable" })],
]) {
  test(`the page recovers when the worker ${how}`, async ({ page, open }) => {
    await open("fine=backward-euler&relax=F");
    await page.workers()[0].evaluate(death);
    await field(page, "k").fill("2");
    await expect(verdict(page)).toContainText("0.125");
    await settled(page);
    await expect(page.locator("#fine")).toHaveValue("Backward Euler");
  });
}
