// Runs the store's and the engine's tests on PostgreSQL, and tests a cluster of real nodes with injected failures:
// npm run test:cluster -- [FILE...]
import { install } from "./lib/install.js";
import { runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

await install();
await buildAll();
runTool("vitest/vitest.mjs", ["run", "--config", "test/cluster/vitest.config.js", ...process.argv.slice(2)]);
