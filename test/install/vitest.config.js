import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/install/*.install.ts"],
    // Unlike the base configuration, keep NODE_EXTRA_CA_CERTS, which npm may need to reach its registry.
    env: {},
    reporters: "verbose",
    testTimeout: 15 * 60_000,
    // Installing from git builds the app, and may compile the SQLite addon twice.
    hookTimeout: 45 * 60_000,
  },
});
