import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: [
      "test/cluster/*.cluster.ts",
      "test/{engine,store,query,upgrade}/*.test.ts",
      "test/api/{rest,sql,greader}.test.ts",
    ],
    // These test SQLite itself: its file, its query plans and its migrations. database.cluster.ts tests PostgreSQL's.
    exclude: ["test/store/{plans,migrations,sqlite-file}.test.ts"],
    globalSetup: [base.test.globalSetup, "test/cluster/shared-server.js"],
    testTimeout: 180_000,
  },
});
