// What a user of the page waits for.

import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { gzipSync } from "node:zlib";

/** @import { Browser, Page } from "@playwright/test" */

/** @param {Page} page */
const settled = (page) =>
  page.waitForFunction(() => document.querySelector('#panel[aria-busy="false"]'), null, { timeout: 120000 });

/**
 * Runs in the browser: from a keystroke in a field to the end of the last chart's drawing.
 * @param {string} key
 * @returns {Promise<number>} The median, in milliseconds.
 */
async function timeUpdates(key) {
  const input = /** @type {HTMLInputElement} */ (document.querySelector(`[data-field="${key}"]`));
  const times = [];
  for (let i = 0; i < 41; i += 1) {
    const start = performance.now();
    input.value = key === "k" ? `2,4,8,${16 + i + 1}` : String(200 + i);
    input.dispatchEvent(new Event("input"));
    await new Promise((resolve) => setTimeout(resolve, 150));
    const last = performance.getEntriesByName("chart").at(-1);
    times.push((last ? last.startTime + last.duration : NaN) - start);
  }
  return times.sort((a, b) => a - b)[20];
}

/**
 * @param {Page} page
 * @param {string} selector
 */
async function drag(page, selector) {
  await page.locator(selector).scrollIntoViewIfNeeded();
  const { x, y, width, height } = /** @type {{x: number, y: number, width: number, height: number}} */ (
    await page.locator(selector).boundingBox()
  );
  await page.mouse.move(x + 0.2 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.8 * width, y + height / 2, { steps: 100 });
  await page.mouse.up();
  await settled(page);
}

/**
 * The seconds from a click on Simulate to its whole report, and that report, where the browser tells of so many cores.
 * @param {Browser} browser
 * @param {string} link
 * @param {number} cores
 */
async function timeSimulation(browser, link, cores) {
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.addInitScript((value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }), cores);
  await page.goto(link);
  await settled(page);
  const start = Date.now();
  await page.click("#tab-simulate");
  await page.getByText("The whole run").first().waitFor({ timeout: 300000 });
  await settled(page);
  const [seconds, report] = [(Date.now() - start) / 1000, await page.locator("#view").textContent()];
  await page.close();
  return { seconds, report };
}

/** @type {(browser: Browser, url: string) => Promise<string[]>} */
async function measurePool(browser, url) {
  const link = `${url}#v=2&spectrum=diffusion-2d&dx=1/150&dt=1e-3&steps=1024&k=8&relax=FCF&stepper=physical`;
  const [best, reports] = [[Infinity, Infinity], new Set()];
  // They take three turns each.
  for (let turn = 0; turn < 6; turn += 1) {
    const { seconds, report } = await timeSimulation(browser, link, turn % 2 ? cpus().length : 1);
    best[turn % 2] = Math.min(best[turn % 2], seconds);
    reports.add(report);
  }
  if (reports.size > 1) throw new Error("the pool of workers changed a simulation");
  return [
    "A simulation of 22,201 unknowns in space: with one worker, and with the pool",
    best.map((seconds) => `${seconds.toFixed(1)} s`).join(", "),
  ];
}

/**
 * @param {Browser} browser
 * @param {string} url
 * @returns {Promise<string[][]>}
 */
export async function measurePage(browser, url) {
  const page = await browser.newPage({ serviceWorkers: "block", viewport: { width: 1400, height: 900 } });
  /** @type {Set<string>} */
  const files = new Set();
  page.context().on("request", (request) => files.add(request.url().slice(url.length) || "index.html"));
  await page.goto(url);
  await settled(page);
  const bytes = [...files]
    .filter((file) => file !== "service-worker.js")
    .reduce((sum, file) => sum + gzipSync(readFileSync(`dist/${file}`)).length, 0);
  const rows = [
    ["Loaded before the first verdict, gzipped", `${(bytes / 1000).toFixed(0)} kB`],
    [
      "An update of the opening view, with its search for k, from keystroke to drawn charts",
      `${(await page.evaluate(timeUpdates, "processors")).toFixed(1)} ms`,
    ],
    ["The same with k typed", `${(await page.evaluate(timeUpdates, "k")).toFixed(1)} ms`],
  ];

  await page.goto(`${url}#v=2&spectrum=diffusion-1d&dt=0.001`);
  await settled(page);
  rows.push([
    "The same for a model problem, which takes the worker",
    `${(await page.evaluate(timeUpdates, "k")).toFixed(1)} ms`,
  ]);

  await page.goto(`${url}#v=2`);
  await settled(page);
  const start = Date.now();
  await page.click("#tab-advice");
  await page.waitForFunction(() => document.querySelector("#view .actions"));
  const firstRows = Date.now() - start;
  await settled(page);
  rows.push([
    "The default advice search, with loading the engine: first rows, and the end",
    `${firstRows} ms, ${Date.now() - start} ms`,
  ]);

  const longTasks = await page.evaluateHandle(() => {
    /** @type {number[]} */
    const durations = [];
    new PerformanceObserver((list) => durations.push(...list.getEntries().map(({ duration }) => duration))).observe({
      type: "longtask",
    });
    return durations;
  });
  /** @type {(what: string, fields: string, act: () => Promise<unknown>) => Promise<void>} */
  const watch = async (what, fields, act) => {
    await page.goto(`${url}#v=2&${fields}`);
    await settled(page);
    await page.waitForTimeout(300);
    await longTasks.evaluate((durations) => durations.splice(0));
    await act();
    await page.waitForTimeout(300);
    const durations = await longTasks.jsonValue();
    rows.push([
      `Main-thread tasks over 50 ms while ${what}`,
      durations.length > 0 ? `${durations.length}, at most ${Math.max(...durations)} ms` : "none",
    ]);
  };
  /** @param {string} tab */
  const run = (tab) => page.click(tab).then(() => settled(page));
  await watch("k is typed", "fine=sdirk33", () => page.evaluate(timeUpdates, "k"));
  await watch("the time step's slider is dragged", "spectrum=diffusion-2d&dt=0.001", () => drag(page, "#dt-slider"));
  await watch("the map is dragged", "view=plane", () => drag(page, "#view canvas"));
  await watch("the simulator runs", "spectrum=star-q1&dt=1/4096", () => run("#tab-simulate"));
  await watch("the iteration slider is dragged", "view=simulate", () => drag(page, "#view .slider input >> nth=0"));
  await watch("the advice is searched", "fine=esdirk33", () => run("#tab-advice"));
  await page.close();
  return [...rows, await measurePool(browser, url)];
}
