// Runs the store's and the engine's tests on PostgreSQL, and then real nodes through faults:
// npm run test:cluster -- [FILE...]
import { install } from "./lib/install.js";
import { runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

await install();
await buildAll();
runTool("vitest/vitest.mjs", ["run", "--config", "test/cluster/vitest.config.js", ...process.argv.slice(2)]);
