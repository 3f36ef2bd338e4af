// Runs the baselines, the native build and the release WebAssembly one after another, checks that
// their answers agree, and prints the ratios as Markdown. `scripts/bench` prepares and calls it.

import { chromium } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { CHROMIUM, host } from "../scripts/lib/harness.js";
import { measurePage } from "./page.js";

/** @typedef {{name: string, scale: number, seconds: number, answer: (number | null)[], bytes?: number}} Timing */

/**
 * The ratio to reach, and the relative tolerance on the answers.
 * @type {Record<string, [number, number]>}
 */
const GOALS = {
  suprema: [20, 1e-6],
  map: [3, 1e-6],
  "two-level": [50000, 1e-9],
  "four-level": [50, 1e-3],
  simulation: [100, 1e-8],
};

/** @type {(program: string, parameters: string[]) => Timing[]} */
function timings(program, parameters) {
  // These two make OpenBLAS use an older, slower kernel.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const output = execFileSync(program, parameters, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  return output
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));
}

/**
 * Runs in the browser, with a new instance so that its memory is this workload's.
 * @param {{name: string, scale: number}} workload
 * @returns {Promise<Timing>}
 */
async function timeInBrowser({ name, scale }) {
  const engine = await import(`${new URL("engine.js", location.href)}?${name}${scale}`);
  const { memory } = await engine.default();
  const before = memory.buffer.byteLength;
  engine.call("prepare-workload", [name, scale], () => {});
  /** @param {number} repeats */
  const time = (repeats) => {
    const start = performance.now();
    engine.call("run-workload", repeats, () => {});
    return (performance.now() - start) / 1000 / repeats;
  };
  let repeats = 1;
  while (time(repeats) * repeats < 0.05) repeats *= 2;
  const times = Array.from({ length: 7 }, () => time(repeats)).sort((a, b) => a - b);
  const answer = engine
    .call("run-workload", 1, () => {})
    .map((/** @type {number} */ x) => (Number.isFinite(x) ? x : null));
  return { name, scale, seconds: times[3], answer, bytes: memory.buffer.byteLength - before };
}

/** @type {(ours: Timing, baseline: Timing) => void} */
function checkAgreement({ name, answer }, baseline) {
  /** @type {(x: number | null, y: number | null) => boolean} */
  const agree = (x, y) =>
    x === null || y === null ? x === y : Math.abs(x - y) <= GOALS[name][1] * Math.abs(y) + 1e-14;
  const wrong = baseline.answer.findIndex(
    (expected, i) => answer.length !== baseline.answer.length || !agree(answer[i], expected),
  );
  if (wrong >= 0)
    throw new Error(`${name}, answer ${wrong}: ${answer[wrong]}, but the baseline has ${baseline.answer[wrong]}`);
}

/** @param {number} x */
const rounded = (x) => Number(x.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });
/** @param {number} seconds */
const duration = (seconds) =>
  seconds >= 1
    ? `${rounded(seconds)} s`
    : seconds >= 1e-3
      ? `${rounded(seconds * 1e3)} ms`
      : `${rounded(seconds * 1e6)} µs`;

const native = timings("cargo", ["bench", "--quiet", "--locked", "--bench", "workloads"]);
const baselines = timings(process.env.PINTSCOPE_PYTHON ?? "python3", ["benches/baselines.py"]);
const [site, browser] = [await host("dist"), await chromium.launch(CHROMIUM)];
try {
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.goto(site.url);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Chromium ${browser.version()}\n`);
  console.log(
    "| Work | Size | Baseline | Native | wasm | Native ratio | wasm ratio | Target | wasm memory |\n|---|---|---|---|---|---|---|---|---|",
  );
  for (const [i, baseline] of baselines.entries()) {
    const { name, scale } = baseline;
    const wasm = await page.evaluate(timeInBrowser, { name, scale });
    for (const ours of [native[i], wasm]) checkAgreement(ours, baseline);
    const ratios = [native[i], wasm].map(({ seconds }) => `${rounded(baseline.seconds / seconds)}×`);
    const target =
      scale === 1
        ? `${rounded(GOALS[name][0])}×${baseline.seconds / wasm.seconds < GOALS[name][0] ? ", missed" : ""}`
        : "";
    console.log(
      `| ${[name, `× ${scale}`, ...[baseline, native[i], wasm].map(({ seconds }) => duration(seconds)), ...ratios, target, `${((wasm.bytes ?? 0) / 1e6).toFixed(1)} MB`].join(" | ")} |`,
    );
  }
  await page.close();
  console.log("\n| The page | Measured |\n|---|---|");
  for (const row of await measurePage(browser, site.url)) console.log(`| ${row.join(" | ")} |`);
} finally {
  await browser.close();
  site.close();
}
