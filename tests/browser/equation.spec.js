// A typed equation, from the first press to the code.

import { expect, exported, field, settled, test, verdict } from "./fixtures.js";

test("an equation is typed, shown back, varied and shared", async ({ page, open }) => {
  await open("k=20&relax=F&fine=erk4");
  await page.locator("#problem-kind").selectOption("equation");
  await expect(verdict(page)).toContainText("not a bound");
  await expect(page.locator("#equation-text")).toHaveValue(/Brusselator/);
  await page.locator("#equation-text").fill("x'' = -a sin(x)\na = -2\nx(0) = 1");
  await expect(page.locator("#error-equation")).toContainText("initial value of “x'” is missing");
  await page.locator("#equation-text").fill("θ'' = a sin(θ)\na = -2\nθ(0) = 1, θ'(0) = 0");
  await expect(verdict(page)).toContainText("T = 10 is assumed");
  await expect(page.locator("#equation-echo")).toContainText("θ″ = a sin(θ)");
  await page.getByRole("slider", { name: "a", exact: true }).fill("1");
  await expect(page.locator("#equation-text")).toHaveValue(/a = -20\n/);
  await field(page, "t-final").fill("2");
  await expect(verdict(page)).toContainText("to t = 2,");
  await settled(page);
  const told = await verdict(page).textContent();
  await page.reload();
  await expect(verdict(page)).toHaveText(told);
  await page.locator("#problem-kind").selectOption("real");
  await expect(page).toHaveURL(/#v=2&fine=erk4&k=20&relax=F$/);
});

test("every view of an equation draws, and its advice gives what it says", async ({ page, open }) => {
  await open("equation=burgers&fine=backward-euler&k=10&relax=F");
  await expect(verdict(page)).toContainText("13 iterations");
  await expect(verdict(page)).toContainText("After 2 it is as accurate");
  await expect(page.locator("#view canvas[role=img]")).toHaveCount(4);
  expect(String(await exported(page, "SVG"))).toContain("Burgers");
  await page.locator("#tab-plane").click();
  await expect(page.locator("#view")).toContainText("It does not predict the iterations");
  await page.locator("#tab-simulate").click();
  await expect(page.locator("#view .count")).toHaveText("0 of 13");
  await page.locator("#tab-advice").click();
  const card = page
    .locator("#view")
    .getByText(/^\d+ iterations, speed-up/)
    .first();
  await expect(card).toBeVisible({ timeout: 60000 });
  const count = (await card.textContent()).split(",")[0];
  await page.getByRole("button", { name: "Apply" }).first().click();
  await expect(verdict(page)).toContainText(`: ${count}`);
});

test("a run that fails says when, and a mend cures it", async ({ page, open }) => {
  await open("equation=lorenz&fine=erk4&coarse=forward-euler&k=128&relax=F");
  await expect(verdict(page)).toContainText("the coarse guess overflows at t =");
  await page.locator("#mends button").first().click();
  await expect(verdict(page)).toContainText("Converges");
});
