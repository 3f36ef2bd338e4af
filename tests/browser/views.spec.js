import { downloaded, expect, exported, field, pick, settled, test, verdict } from "./fixtures.js";

const message = (page) => page.locator("#view-message");

test("every example opens with its sentence and its charts", async ({ page, open }) => {
  test.setTimeout(300000);
  await open();
  const count = await page.locator("#example-list button").count();
  expect(count).toBe(27);
  for (let i = 0; i < count; i += 1) {
    await page.getByRole("button", { name: "Examples" }).click();
    const item = page.locator("#example-list button").nth(i);
    const [label, sentence] = [await item.locator("small").textContent(), await item.locator("span").textContent()];
    await item.click();
    await expect(page.locator("#example-note")).toContainText(sentence);
    await settled(page);
    await expect(page.locator("#view canvas").first()).toBeVisible();
    await expect(page.locator(".stale, #view-message .error")).toHaveCount(0);
    if (label.startsWith("Table")) await expect(page.getByRole("columnheader", { name: "Printed" })).toBeVisible();
  }
});

test("a pinned pair stays on the chart and in the link", async ({ page, open }) => {
  await open("k=4&relax=F");
  await page.getByRole("button", { name: "Pin this pair" }).click();
  await pick(page, "Fine", "sdirk33");
  await expect(page).toHaveURL(/fine=sdirk33.*compare=fine:sdirk22/);
  await expect(page.locator("#view tbody")).toContainText(/SDIRK33.*0\.1498.*SDIRK22.*0\.2612/);
  await page.getByLabel("Unpin SDIRK22").click();
  await expect(page.locator("#view tbody tr")).toHaveCount(1);
});

test("the map gives the value under the pointer, and follows a drag", async ({ page, open }) => {
  await open("fine=backward-euler&k=2&relax=F&view=plane");
  const canvas = page.locator("#view canvas");
  const read = async () => {
    await canvas.hover({ position: { x: 431, y: 200 } });
    await canvas.hover({ position: { x: 430, y: 200 } });
    const [x, y, value] = (await page.locator("#view .tip").textContent())
      .replaceAll("−", "-")
      .match(/-?[\d.]+/g)
      .map(Number);
    // μ − Λ = z² / ((1 + 2z)(1 + z)²)
    const coarse = Math.hypot(1 + 2 * x, 2 * y);
    expect(value).toBeCloseTo((x * x + y * y) / ((coarse - 1) * ((1 + x) ** 2 + y * y)), 3);
    return x;
  };
  const before = await read();
  await page.mouse.down();
  await canvas.hover({ position: { x: 130, y: 200 } });
  await page.mouse.up();
  await settled(page);
  expect(await read()).toBeGreaterThan(before + 2);
  expect(String(await exported(page, "SVG"))).toContain("data:image/png");
});

test("a run stands beside its bound, with a picture for each iteration", async ({ page, open }) => {
  await open("k=4&relax=F&steps=512&view=simulate");
  await expect(message(page)).toContainText(/Reached 1e-8 in \d+ iterations.*ρ is 0\.2\d*, and the bound is 0\.261/);
  await page.getByRole("slider", { name: "Iteration" }).last().fill("3");
  await expect(page.getByRole("img", { name: /Error after iteration 3/ })).toBeVisible();
  await page.getByText("More options").click();
  await page.getByLabel("Factor against levels").check();
  await expect(page.getByRole("img", { name: /against Levels/ })).toBeVisible();
});

test("a long run shows its progress, stops, and gives way to a new study", async ({ page, site }) => {
  // With a tolerance that is never reached the run outlasts the test, however quick the machine.
  const run = "fine=sdirk33&k=8&relax=F&steps=2048&dt=1/2048&tol=1e-300&max-iterations=10000";
  await page.goto(`${site.url}#v=1&${run}&spectrum=star-q1&stepper=physical&view=simulate`);
  await expect(message(page)).toContainText(/^Iteration \d+: .* in physical space/);
  await page.getByRole("button", { name: "Stop" }).click();
  await expect(message(page)).toContainText("Stopped.");
  await page.getByRole("button", { name: "Run again" }).click();
  await field(page, "stepper").selectOption("modes");
  await expect(message(page)).toContainText("1361 modes");
  await field(page, "steps").fill("100000000");
  await expect(message(page)).toContainText("1 GiB is the limit");
});

test("a row of the advice is applied, confirmed and handed over", async ({ page, open }) => {
  await open("fine=esdirk33&spectrum=diffusion-1d&dt=0.001&steps=1024&processors=64&view=advice");
  const predicted = Number((await page.locator(".answer .figure").first().textContent()).match(/(\d+) iter/)[1]);
  await page
    .getByRole("button", { name: /^Simulate:/ })
    .first()
    .click();
  await expect(message(page)).toContainText("Reached");
  expect(Number((await message(page).textContent()).match(/in (\d+) iter/)[1])).toBeLessThanOrEqual(predicted);
  await page.getByRole("tab", { name: "Advice" }).click();
  await page.getByText("PyMGRIT script").click();
  expect(String(await downloaded(page, () => page.getByLabel("Download PyMGRIT script").click()))).toContain(
    "STEPS = 1024",
  );
  await field(page, "processors").fill("0");
  await expect(page.locator('[data-error="processors"]')).toHaveText("At least one processor is needed.");
});

test("a million eigenvalues are analysed, kept through a reload, and saved as a file", async ({ page, open }) => {
  await open("k=4&relax=F&spectrum=pasted");
  const buffer = Buffer.from(Array.from({ length: 1e6 }, (_, i) => `-${i + 1}e-5`).join("\n"));
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open a file…" }).click(),
  ]);
  await chooser.setFiles({ name: "eigenvalues.txt", mimeType: "text/plain", buffer });
  await expect(verdict(page)).toContainText("0.261");
  await expect(page.locator("#banners")).toContainText("too big for a link");
  await page.reload();
  await expect(page.locator("#problem-echo")).toContainText("1000000 eigenvalues");
  const saved = await downloaded(page, () => page.getByRole("button", { name: "Save", exact: true }).click());

  await open("fine=erk4");
  const [opener] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open", exact: true }).click(),
  ]);
  await opener.setFiles({ name: "study.pintscope", mimeType: "text/plain", buffer: saved });
  await expect(page.locator("#problem-echo")).toContainText("1000000 eigenvalues");
  await expect(verdict(page)).toContainText("0.261");
});

test("the opening view is updated in the task of the keystroke, and keeps what was unfolded", async ({
  page,
  open,
}) => {
  await open();
  await page.getByText("Markdown table").first().click();
  const cells = await field(page, "k").evaluate(async (input) => {
    input.value = "2,4,8,32";
    input.dispatchEvent(new Event("input"));
    // Promises settle before any other task, such as a worker's message.
    for (let i = 0; i < 100; i += 1) await Promise.resolve();
    return [...document.querySelectorAll("#view tbody td:first-child")].map((cell) => cell.textContent).join();
  });
  expect(cells).toBe("2,2,4,4,8,8,32,32");
  await expect(page.getByRole("group", { name: "Markdown table" }).last()).toContainText("| 32 |");
  const parts = page.locator("#verdict, #view");
  const typed = await parts.allInnerTexts();
  await expect(page).toHaveURL(/k=2,4,8,32/);
  await page.reload();
  await settled(page);
  await page.getByText("Markdown table").first().click();
  await expect(parts).toHaveText(typed, { useInnerText: true });
});

test("the method that the verdict recommends is one press away in the simulator", async ({ page, open }) => {
  await open("view=simulate");
  await expect(verdict(page)).toContainText("Take k = 16, FCF");
  await page.getByRole("button", { name: "Use the fastest: k = 16, FCF" }).click();
  await expect(message(page)).toContainText("(k = 16, FCF, 4096 steps");
  await expect(page.locator("#choice button")).toHaveCount(0);
  await expect(field(page, "focus")).toBeFocused();
});

test("a run that is too large offers one that fits", async ({ page, open }) => {
  await open("view=simulate&k=2&relax=F&steps=1e8&max-iterations=1&spectrum=point:1:0");
  await expect(message(page)).toContainText("1 GiB is the limit");
  await page
    .locator("#run")
    .getByRole("button", { name: /^Take \d+ steps$/ })
    .click();
  await expect(message(page)).toContainText("after 1 iteration", { timeout: 100000 });
});

test("a six-stage tableau is whole beside the inputs, and exact where there is room", async ({ page, open }) => {
  await open("fine=kencarp4&view=schemes");
  const [beside, large] = ["#inputs", "#view"].map((place) => page.locator(`${place} .formula`).first());
  await expect(beside.getByRole("cell", { name: "0.138", exact: true })).toBeVisible();
  await expect(large.getByText("155376265600")).toBeVisible();
  for (const box of [beside, large]) expect(await box.evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
});
