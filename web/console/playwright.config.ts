import { defineConfig } from "@playwright/test";
import { chromium } from "../e2e/harness";

export default defineConfig({
  testDir: "tests",
  // Out of the Makefile's sight, which builds the page again when any file here is new.
  outputDir: "node_modules/.cache/test-results",
  reporter: "list",
  forbidOnly: true,
  workers: 1,
  timeout: 180_000,
  expect: { timeout: 20_000 },
  use: { launchOptions: chromium(), actionTimeout: 30_000, locale: "en-US", contextOptions: { reducedMotion: "reduce" } },
});
