// Gives every property test new cases, for longer: npm run fuzz -- [--seconds 5] [--seed N] [FILE...]
import { randomInt } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { install } from "./lib/install.js";
import { root, runTool } from "./lib/run.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: "string", default: "5" }, seed: { type: "string", default: String(randomInt(2 ** 31)) } },
});
if (!/^[1-9]\d*$/.test(values.seconds) || !/^\d+$/.test(values.seed)) {
  console.error("--seconds and --seed take whole numbers.");
  process.exit(2);
}

const withProperties = readdirSync(join(root, "test"), { recursive: true })
  .map((name) => join("test", name))
  .filter((file) => file.endsWith(".test.ts") && readFileSync(join(root, file), "utf8").includes("support/property"));

await install();
console.log(`To try the same cases again: npm run fuzz -- --seconds ${values.seconds} --seed ${values.seed}`);
const timeout = `--testTimeout=${(Number(values.seconds) + 90) * 1000}`;
runTool("vitest/vitest.mjs", ["run", timeout, ...(positionals.length ? positionals : withProperties)], {
  FUZZ_SECONDS: values.seconds,
  FUZZ_SEED: values.seed,
});
