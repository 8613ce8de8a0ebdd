// Runs each property test with new random cases, for a given time:
// npm run fuzz -- [--seconds 5] [--seed N] [FILE...]
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { install } from "./lib/install.js";
import { root, runTool } from "./lib/run.js";
import { seededArguments } from "./lib/seeded-arguments.js";

const { amount: seconds, seed, files } = seededArguments("seconds", 5);

const withProperties = readdirSync(join(root, "test"), { recursive: true })
  .map((name) => join("test", name))
  .filter((file) => file.endsWith(".test.ts") && readFileSync(join(root, file), "utf8").includes("support/property"));

await install();
console.log(`To try the same cases again: npm run fuzz -- --seconds ${seconds} --seed ${seed}`);
const timeout = `--testTimeout=${(Number(seconds) + 90) * 1000}`;
runTool("vitest/vitest.mjs", ["run", timeout, ...(files.length ? files : withProperties)], {
  FUZZ_SECONDS: seconds,
  FUZZ_SEED: seed,
});
