import { CHROMIUM } from "./scripts/lib/harness.js";

export default {
  testDir: "tests/browser",
  timeout: 120000,
  expect: { timeout: 30000 },
  workers: 2,
  fullyParallel: true,
  reporter: "list",
  use: { launchOptions: CHROMIUM, viewport: { width: 1400, height: 900 } },
};
