import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  ...base,
  // Installing from git builds the app, and may compile the SQLite addon twice.
  test: { ...base.test, include: ["test/install/*.install.ts"], reporters: "verbose", hookTimeout: 45 * 60_000 },
});
