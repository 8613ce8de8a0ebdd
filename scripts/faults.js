// Runs the real command through faults: npm run test:faults -- [--kills 100] [--seed N] [FILE...]
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { install } from "./lib/install.js";
import { runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { kills: { type: "string", default: "100" }, seed: { type: "string", default: String(randomInt(2 ** 31)) } },
});
if (!/^[1-9]\d*$/.test(values.kills) || !/^\d+$/.test(values.seed)) {
  console.error("--kills and --seed take whole numbers.");
  process.exit(2);
}

await install();
await buildAll();
console.log(`To draw the same moments again: npm run test:faults -- --kills ${values.kills} --seed ${values.seed}`);
runTool("vitest/vitest.mjs", ["run", "--config", "test/faults/vitest.config.js", ...positionals], {
  FAULT_KILLS: values.kills,
  FAULT_SEED: values.seed,
});
