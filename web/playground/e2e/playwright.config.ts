import { defineConfig } from "@playwright/test";
import { chromium } from "../../e2e/harness";

export default defineConfig({
  outputDir: "../node_modules/.cache/test-results",
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: { launchOptions: chromium(), viewport: { width: 1280, height: 900 } },
});
