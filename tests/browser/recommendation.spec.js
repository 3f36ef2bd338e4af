import { expect, field, pick, settled, test, verdict } from "./fixtures.js";

/** Convection and diffusion with an inflow boundary, or without convection a symmetric matrix. */
function matrix(n, convection) {
  const rows = Array.from({ length: n }, (_, i) => i + 1);
  const entries = rows.flatMap((i) => [
    `${i} ${i} ${2 + convection}`,
    ...(i > 1 ? [`${i} ${i - 1} ${-1 - convection}`, `${i - 1} ${i} -1`] : []),
  ]);
  return `%%MatrixMarket matrix coordinate real general\n${n} ${n} ${entries.length}\n${entries.join("\n")}\n`;
}

async function restartWithCores(page, cores) {
  await page.goto("about:blank");
  await page.addInitScript(
    (value) => Object.defineProperty(navigator, "hardwareConcurrency", { value, configurable: true }),
    cores,
  );
}

async function pasteMatrix(page, text) {
  await page.locator("#problem-kind").selectOption("pasted");
  await page.locator("#spectrum-text").fill(text);
}

test("every view starts from the verdict's method, and one line leads to a faster one", async ({ page, open }) => {
  await open();
  const [method] = (await verdict(page).textContent()).match(/(?<=Take )k = \d+, F[CF]*/);
  expect(method).not.toMatch(/k = (2|4|8|16),/);
  await page.locator("#tab-plane").click();
  await expect(field(page, "focus").locator("option:checked")).toHaveText(`${method} (recommended)`);
  await page.locator("#tab-simulate").click();
  await expect(page.locator("#view-message")).toContainText(method);
  await page.locator("#tab-advice").click();
  await expect(page.locator(".answer").first()).toContainText(method);
  await expect(page.locator("#view")).toContainText(`For SDIRK22 with ${method}`);

  await page.locator("#tab-convergence").click();
  const [speedup] = (await page.locator("#lead span").textContent()).match(/(?<=speed-up of )[\d.]+/);
  await page.locator("#skip").press("Enter");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(page.locator("#view-message")).toContainText(`The fastest answer reaches ${speedup}`);
  await expect(field(page, "k")).toHaveValue(/x/);
});

test("a coarse scheme is designed from the picker, for the verdict's method", async ({ page, open }) => {
  await open();
  const [k] = (await verdict(page).textContent()).match(/(?<=Take k = )\d+/);
  await pick(page, "Coarse", "designed");
  await expect(page.locator("#coarse-text")).toHaveValue(/Designed SDIRK/);
  await expect(field(page, "k")).toHaveValue(k);
  await expect(verdict(page)).toContainText("Converges");
});

test("no code is offered for a method that is slower than sequential stepping", async ({ page, open }) => {
  await open("k=best&focus=best&spectrum=imag:0:3&steps=256&processors=4&view=advice");
  await expect(page.locator("#view-message")).toContainText("No Parareal or MGRIT beats");
  await expect(page.locator("#view")).not.toContainText("PyMGRIT script");
});

test("a wave leads to ParaDiag, which has its own controls, run and script", async ({ page, open }) => {
  await open();
  await page.getByRole("button", { name: "Examples" }).click();
  await page.getByRole("button", { name: /Why are waves hard/ }).click();
  await verdict(page).getByRole("button", { name: "Try ParaDiag" }).click();
  await expect(page.locator("#view-message")).toContainText(/Reached 1e-8.*ParaDiag/);
  await expect(verdict(page).locator(".warning")).toHaveCount(0);
  await expect(field(page, "k")).toBeHidden();
  await field(page, "alpha").fill("0.6");
  await expect(verdict(page)).toContainText("diverges");
  await page.locator("#tab-advice").click();
  await expect(page.locator("#view")).toContainText("SciPy script");
});

test("on a phone the verdict comes first, and an example opens at its picture", async ({ page, open }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await open();
  await expect(verdict(page)).toBeInViewport({ ratio: 1 });
  await page.getByRole("button", { name: "Examples" }).click();
  await page.getByRole("button", { name: /What does Parareal do/ }).click();
  await expect(page.getByRole("button", { name: "Play" }).first()).toBeInViewport();
  await expect(page.locator("#view canvas").first()).toBeInViewport({ ratio: 0.9 });
});

test("a link with a matrix says so, and a short one gives the same verdict", async ({ page, open, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await open("k=8&relax=F&steps=512");
  await pasteMatrix(page, matrix(200, 0));
  await expect(verdict(page)).toContainText(/on this spectrum.*at most \d+ iterations/);
  await settled(page);
  const [count] = (await verdict(page).textContent()).match(/at most \d+ iterations/);
  await page.getByRole("button", { name: "Copy link" }).click();
  await expect(page.locator("#share")).toContainText(/gets your matrix.*[\d,]+ characters/);
  await page.getByRole("button", { name: "Copy the short link" }).click();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(link).toMatch(/spectrum=real:/);
  await page.goto(link);
  await expect(verdict(page)).toContainText(count);
});

test("a pool of workers gives the counts and the advice that one worker does", async ({ page, open }) => {
  const tables = [];
  for (const cores of [1, 3]) {
    await restartWithCores(page, cores);
    let workers = 0;
    page.on("worker", () => (workers += 1));
    await open("k=4,8&steps=128&dt=0.3");
    await pasteMatrix(page, matrix(300, 1));
    await expect(verdict(page)).toContainText("measured in one run", { timeout: 60000 });
    await settled(page);
    const [forVerdict, text] = [workers, await page.locator("#view table").textContent()];
    await page.locator("#tab-advice").click();
    await expect(page.locator("#panel")).toContainText("confirmed on the matrix itself", { timeout: 60000 });
    await settled(page);
    const advice = await page.locator("#view table").last().textContent();
    tables.push({ forVerdict, forAdvice: workers - forVerdict, text, advice });
  }
  expect(tables[1].text).toBe(tables[0].text);
  expect(tables[1].advice).toBe(tables[0].advice);
  expect(tables[1].forVerdict).toBeGreaterThan(3);
  expect(tables[1].forAdvice).toBeGreaterThanOrEqual(tables[0].forAdvice + 3);
});

test("a pool of workers simulates what one worker does, and can be stopped", async ({ page, open }) => {
  const runs = [];
  for (const cores of [1, 3]) {
    await restartWithCores(page, cores);
    await open("spectrum=diffusion-2d&dx=1/40&dt=1e-3&steps=1024&k=8&relax=FCF&stepper=physical");
    await settled(page);
    const workers = [];
    page.on("worker", (worker) => workers.push(worker));
    await page.locator("#tab-simulate").click();
    await expect(page.locator("#view")).toContainText("The whole run", { timeout: 60000 });
    await settled(page);
    const texts = await Promise.all(["#view-message", "#view"].map((part) => page.locator(part).textContent()));
    runs.push({ workers: workers.length, texts });
  }
  expect(runs[1].texts).toEqual(runs[0].texts);
  expect(runs[1].workers).toBeGreaterThanOrEqual(runs[0].workers + 2);

  const before = page.workers().length;
  await field(page, "steps").fill("16384");
  await expect.poll(() => page.workers().length).toBeGreaterThanOrEqual(before + 2);
  await page.locator("#stop").click();
  await expect(page.locator("#panel")).toContainText("Stopped.");
  await expect.poll(() => page.workers().length).toBeLessThanOrEqual(before + 1);
  await field(page, "steps").fill("1024");
  await expect(page.locator("#view")).toHaveText(runs[0].texts[1], { timeout: 60000 });
});

test("where no method pays, the verdict and the advice name the same best", async ({ page, open }) => {
  const rows = Array.from({ length: 300 }, (_, i) => i + 1);
  const entries = rows.flatMap((i) => [`${i} ${i} 3`, ...(i > 1 ? [`${i} ${i - 1} -2`, `${i - 1} ${i} -1`] : [])]);
  await open("k=best&focus=best&steps=128&dt=0.3");
  await pasteMatrix(
    page,
    `%%MatrixMarket matrix coordinate real general\n300 300 ${entries.length}\n${entries.join("\n")}`,
  );
  await expect(verdict(page)).toContainText("measured in one run", { timeout: 60000 });
  await settled(page);
  const [, method, speedup] = (await verdict(page).textContent()).match(
    /With (k = \d+, [FC]+),.*runs at ([\d.]+) times/,
  );
  await page.locator("#tab-advice").click();
  await settled(page);
  const first = page.locator("#panel .answers > *").first();
  await expect(first).toContainText(method, { timeout: 60000 });
  expect(Number((await first.textContent()).match(/speed-up (\d+\.\d+)/)[1]).toPrecision(2)).toBe(
    Number(speedup).toPrecision(2),
  );
});

test("a large matrix gets its lead unasked, and advice for the steps that the verdict assumed", async ({
  page,
  open,
}) => {
  await open("k=best&focus=best&spectrum=advection-inflow&dx=1/120&dt=0.0004&fine=sdirk33");
  await expect(page.locator("#lead")).toContainText("aster, with a speed-up of", { timeout: 120000 });
  const [, method, steps] = (await verdict(page).textContent()).match(/(k = \d+, [FC]+).*for (\d+) steps/);
  await page.locator("#tab-advice").click();
  await expect(page.locator("#panel")).toContainText(`The verdict's method, ${method}`, { timeout: 120000 });
  await expect(page.locator("#panel")).toContainText(`over ${steps} steps`);
});

test("an equation's verdict is over all k, and its advice starts from it", async ({ page, open }) => {
  await open("k=best&focus=best&equation=brusselator&fine=erk4");
  await expect(verdict(page)).toContainText("methods that were run");
  const [method] = (await verdict(page).textContent()).match(/k = \d+, [FC]+/);
  await page.locator("#tab-advice").click();
  await expect(page.locator("#panel .answers > *").first()).toContainText(method, { timeout: 60000 });
});
