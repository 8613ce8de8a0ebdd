import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: [
      "test/cluster/*.cluster.ts",
      "test/{engine,store,query}/*.test.ts",
      "test/api/{rest,sql,greader,tokens}.test.ts",
      "test/files/api.test.ts",
    ],
    // The cluster's tests spend most of their time waiting for PostgreSQL to give a node up.
    maxWorkers: 3,
    globalSetup: [base.test.globalSetup, "test/cluster/shared-server.js"],
    testTimeout: 180_000,
  },
});
