import { defineConfig } from "@playwright/test";
import { launchOptions } from "./scripts/lib/browser.js";

export default defineConfig({
  testDir: "e2e",
  // Each test starts its own server. The timeouts are generous, because they are only there to stop a test that hangs.
  workers: 3,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: "list",
  use: {
    viewport: { width: 1280, height: 800 },
    locale: "en-GB",
    timezoneId: "UTC",
    actionTimeout: 30_000,
    screenshot: "only-on-failure",
    launchOptions: launchOptions(),
  },
});
