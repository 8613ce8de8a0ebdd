import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";

/** Reads `[--NAME AMOUNT] [--seed N] [FILE...]` from the command line, and exits if they are invalid. */
export function seededArguments(name, defaultAmount) {
  const { values, positionals: files } = parseArgs({
    allowPositionals: true,
    options: { [name]: { type: "string" }, seed: { type: "string" } },
  });
  const { [name]: amount = String(defaultAmount), seed = String(randomInt(2 ** 31)) } = values;
  if (/^[1-9]\d*$/.test(amount) && /^\d+$/.test(seed)) return { amount, seed, files };
  console.error(`--${name} and --seed take whole numbers.`);
  process.exit(2);
}
