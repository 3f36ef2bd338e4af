// Runs the baselines, the native build and the release WebAssembly in turns, checks that
// their answers agree, and prints the ratios as Markdown. `scripts/bench` prepares and calls it.

import { chromium } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { CHROMIUM, host } from "../scripts/lib/harness.js";
import { measurePage } from "./page.js";

/** @import { Page } from "@playwright/test" */
/** @typedef {{seconds: number, answer: (number | null)[], bytes?: number}} Timing */

/**
 * The ratio to reach, and the relative tolerance on the answers. A workload without a ratio has no baseline, and is held against itself at ten times the size.
 * @type {Record<string, [number, number]>}
 */
const GOALS = {
  suprema: [30, 1e-6],
  map: [3, 1e-6],
  "two-level": [50000, 1e-9],
  "four-level": [50, 1e-3],
  simulation: [100, 1e-8],
  count: [100, 0],
  matrix: [100, 1e-3],
  "coarse-mesh": [NaN, 0],
  design: [20, 0.02],
  lorenz: [300, 1e-5],
  "lorenz-compiled": [0.5, 1e-5],
  burgers: [50, 1e-6],
  "sparse-simulation": [3, 1e-7],
};

/** Whole commands, which are timed natively, each with the runs of the sparse baseline that it may take. */
const COMMANDS = { "sparse-bound": 3, "sparse-advice": 5, "wave-advice": NaN };

/** At ten times the size, the dense baselines of these take hours or 13 GB, so they are timed without one. */
const TOO_LARGE = ["count", "matrix"];

/** The speed of a shared machine drifts, so the three take turns, and each keeps its best time. */
const ROUNDS = 7;
/** Seconds of the baseline after which no further round starts. */
const PATIENCE = 20;

/** @type {(program: string, parameters: string[]) => Timing} */
function timeProgram(program, parameters) {
  // These two make OpenBLAS use an older, slower kernel.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const output = execFileSync(program, parameters, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  return JSON.parse(output.slice(output.indexOf("{")));
}

/** @type {(name: string, scale: number) => Timing} */
const timeBaseline = (name, scale) =>
  timeProgram(process.env.PINTSCOPE_PYTHON ?? "python3", ["benches/baselines.py", name, `${scale}`]);
/** @type {(name: string, scale: number) => Timing} */
const timeNatively = (name, scale) =>
  timeProgram("cargo", ["bench", "--quiet", "--locked", "--bench", "workloads", "--", name, `${scale}`]);

/**
 * Runs in the browser, with a new instance so that its memory is this workload's.
 * @param {{name: string, scale: number}} workload
 * @returns {Promise<Timing>}
 */
async function timeInBrowser({ name, scale }) {
  const engine = await import(`${new URL("../engine.js", location.href)}?${performance.now()}`);
  const { memory } = await engine.default();
  const before = memory.buffer.byteLength;
  engine.call("prepare-workload", [name, scale], () => {});
  /** @type {number[]} */
  let found = [];
  /** @param {number} repeats */
  const time = (repeats) => {
    const start = performance.now();
    found = engine.call("run-workload", repeats, () => {});
    return (performance.now() - start) / 1000 / repeats;
  };
  let [repeats, seconds] = [1, time(1)];
  while (seconds * repeats < 0.02) seconds = time((repeats *= 2));
  // Work that takes seconds is timed once.
  for (let left = seconds < 2 ? 5 : 0; left > 0; left -= 1) seconds = Math.min(seconds, time(repeats));
  const answer = found.map((x) => (Number.isFinite(x) ? x : null));
  return { seconds, answer, bytes: memory.buffer.byteLength - before };
}

/** @type {(name: string, ours: Timing, baseline: Timing) => void} */
function checkAgreement(name, { answer }, baseline) {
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
  Number.isNaN(seconds)
    ? ""
    : seconds >= 1
      ? `${rounded(seconds)} s`
      : seconds >= 1e-3
        ? `${rounded(seconds * 1e3)} ms`
        : `${rounded(seconds * 1e6)} µs`;

/**
 * The baseline, the native build and the WebAssembly.
 * @type {(page: Page, name: string, scale: number) => Promise<Timing[]>}
 */
async function compare(page, name, scale) {
  /** @type {Timing[]} */
  let best = [];
  for (let [round, spent] = [0, 0]; round < ROUNDS && spent < PATIENCE; round += 1) {
    const baseline =
      Number.isNaN(GOALS[name][0]) || (scale > 1 && TOO_LARGE.includes(name))
        ? { seconds: NaN, answer: [] }
        : timeBaseline(name, scale);
    const native = timeNatively(name, scale);
    const wasm = await page.evaluate(timeInBrowser, { name, scale });
    for (const ours of [native, wasm]) checkAgreement(name, ours, baseline);
    best = [baseline, native, wasm].map((timing, i) => (best[i]?.seconds < timing.seconds ? best[i] : timing));
    spent += baseline.seconds;
  }
  return best;
}

/** The workloads named on the command line, or else all. */
const isChosen = (/** @type {string} */ name) => process.argv.length < 3 || process.argv.includes(name);
const chosen = Object.keys(GOALS).filter(isChosen);
const [site, browser] = [await host("dist"), await chromium.launch(CHROMIUM)];
try {
  const page = await browser.newPage({ serviceWorkers: "block" });
  // Any document of the site will do, and this one runs nothing beside the work.
  await page.goto(`${site.url}www/icon.svg`);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Chromium ${browser.version()}\n`);
  console.log(
    "| Work | Size | Baseline | Native | wasm | Native ratio | wasm ratio | Target | wasm memory |\n|---|---|---|---|---|---|---|---|---|",
  );
  for (const { name, scale } of chosen.flatMap((name) => [1, 10].map((scale) => ({ name, scale })))) {
    const [baseline, native, wasm] = await compare(page, name, scale);
    const ratios = [native, wasm].map(({ seconds }) =>
      baseline.answer.length ? `${rounded(baseline.seconds / seconds)}×` : "",
    );
    const target =
      scale === 1 && baseline.answer.length > 0
        ? `${rounded(GOALS[name][0])}×${baseline.seconds / wasm.seconds < GOALS[name][0] ? ", missed" : ""}`
        : "";
    console.log(
      `| ${[name, `× ${scale}`, ...[baseline, native, wasm].map(({ seconds }) => duration(seconds)), ...ratios, target, `${((wasm.bytes ?? 0) / 1e6).toFixed(1)} MB`].join(" | ")} |`,
    );
  }
  await page.close();
  console.log("\n| Command | Native | In runs of SciPy | Target | Counts |\n|---|---|---|---|---|");
  for (const [name, most] of Object.entries(COMMANDS).filter(([name]) => isChosen(name))) {
    const [baseline, { seconds, answer }] = [timeBaseline("sparse-simulation", 1), timeNatively(name, 1)];
    const runs = seconds / baseline.seconds;
    const target = Number.isNaN(most) ? "" : `${most}${runs > most ? ", missed" : ""}`;
    console.log(`| ${[name, duration(seconds), rounded(runs), target, answer.join(", ")].join(" | ")} |`);
  }
  console.log("\n| The page | Measured |\n|---|---|");
  for (const row of await measurePage(browser, site.url)) console.log(`| ${row.join(" | ")} |`);
} finally {
  await browser.close();
  site.close();
}
