import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { host } from "../../scripts/lib/harness.js";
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
    // The lightest studies need no worker.
    await open("fine=backward-euler&relax=F&show=linear");
    await page.workers()[0].evaluate(death);
    await field(page, "k").fill("2");
    await expect(verdict(page)).toContainText("0.125");
    await settled(page);
    await expect(page.locator("#fine")).toHaveValue("Backward Euler");
  });
}

test("a host that redirects index.html can be visited twice", async ({ page, site }) => {
  const { url, close } = await host(site.folder, { redirects: true });
  await page.goto(url);
  await isKept(page);
  close();
  await page.goto("about:blank");
  await page.goto(url);
  await expect(verdict(page)).toContainText("Converges");
});

test("a visitor whose worker kept a redirected page recovers, even with another tab open", async ({
  page,
  site,
  context,
}) => {
  const { url, close } = await host(site.folder, { redirects: true });
  const file = join(site.folder, "service-worker.js");
  const sound = readFileSync(file, "utf8");
  writeFileSync(file, sound.replace("response.redirected ?", "false ?").replace('"digest":"', '"digest":"broken'));
  await page.goto(url);
  await isKept(page);
  const other = await context.newPage();
  await expect(other.goto(url)).rejects.toThrow("ERR_FAILED");
  writeFileSync(file, sound);
  await expect(() => other.goto(url)).toPass({ intervals: [2000] });
  await expect(verdict(other)).toContainText("Converges");
  close();
});

test("the development server leaves no worker, and removes one that is there", async ({ page, site, open }) => {
  await open();
  await isKept(page);
  execFileSync("node", ["scripts/lib/stamp.js", site.folder], { env: { ...process.env, PINTSCOPE_SERVING: "1" } });
  await page.reload();
  const left = async () => (await navigator.serviceWorker.getRegistrations()).length + (await caches.keys()).length;
  await expect.poll(() => page.evaluate(left).catch(() => -1)).toBe(0);
});

test("a held arrow key writes the history no more often than WebKit allows", async ({ page, open }) => {
  await page.addInitScript(() => {
    window.writes = [];
    for (const name of ["pushState", "replaceState"]) {
      const write = history[name].bind(history);
      history[name] = (...parts) => {
        window.writes.push(performance.now());
        write(...parts);
      };
    }
  });
  await open();
  await page.locator("#problem-kind").focus();
  for (let presses = 0; presses < 80; presses += 1) {
    await page.keyboard.press(presses % 2 ? "ArrowUp" : "ArrowDown");
    await page.waitForTimeout(40);
  }
  const writes = await page.evaluate(() => window.writes);
  expect(writes.length).toBeGreaterThan(5);
  expect(writes.length).toBeLessThanOrEqual(11 + (writes.at(-1) - writes[0]) / 400);
});
