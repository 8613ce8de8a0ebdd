import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: {
    alias: {
      "@": `${import.meta.dirname}/src`,
      "information-aggregator/core": `${import.meta.dirname}/src/core/index.ts`,
    },
  },
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    // Tests mostly wait for other processes, so even two cores can run three files at a time.
    maxWorkers: 3,
    // Loading the server's modules again for each file would take a fifth of the total time.
    isolate: false,
    // Otherwise every worker process would load the machine's extra certificates, which no test needs.
    env: { NODE_EXTRA_CA_CERTS: "" },
    globalSetup: "test/support/build.js",
    // Tests start real processes and wait for conditions, so the timeouts are generous. They only stop a hang.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 120 } },
  },
});
