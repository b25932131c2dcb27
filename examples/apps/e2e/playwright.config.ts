import { defineConfig } from "@playwright/test";
import { chromium } from "../../../web/e2e/harness";

// One worker, since the tests of a file share a server.
export default defineConfig({ outputDir: "../node_modules/.cache/test-results", reporter: "list", workers: 1, forbidOnly: true,
  timeout: 120_000, expect: { timeout: 30_000 }, use: { launchOptions: chromium() } });
