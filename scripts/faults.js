// Tests the real app with injected failures, such as kills and a full disk:
// npm run test:faults -- [--kills 100] [--seed N] [FILE...]
import { install } from "./lib/install.js";
import { runTool } from "./lib/run.js";
import { seededArguments } from "./lib/seeded-arguments.js";
import { buildAll } from "./lib/steps.js";

const { amount: kills, seed, files } = seededArguments("kills", 100);

await install();
await buildAll();
console.log(`To repeat this run with the same random timing: npm run test:faults -- --kills ${kills} --seed ${seed}`);
runTool("vitest/vitest.mjs", ["run", "--config", "test/faults/vitest.config.js", ...files], {
  FAULT_KILLS: kills,
  FAULT_SEED: seed,
});
