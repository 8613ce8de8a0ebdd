import { availableParallelism, cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import * as browser from "./browser";
import * as cluster from "./cluster";
import * as inputs from "./inputs";
import * as providers from "./providers";
import * as refresh from "./refresh";
import * as soak from "./soak";
import * as store from "./store";
import * as streams from "./streams";

/**
 * Each benchmark exports `method`, a description to print, and `measure`, which returns the rows of a table. A row is
 * `{ work, figure, target, holds }`: what was measured, the result, the target, and whether the target was met.
 */
const BENCHMARKS = { refresh, store, streams, providers, inputs, browser, soak, cluster };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { tiny: { type: "boolean", default: false }, rounds: { type: "string", default: "3" } },
});
const names = positionals.length ? positionals : Object.keys(BENCHMARKS);
if (names.some((name) => !(name in BENCHMARKS)) || !/^[1-9]\d*$/.test(values.rounds)) {
  console.error(`Usage: npm run bench -- [--tiny] [--rounds 3] [${Object.keys(BENCHMARKS).join(" ")}]`);
  process.exit(2);
}
const { tiny } = values;

console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
if (tiny) console.log("Tiny sizes only show that the benchmarks run. Their figures mean nothing.");
for (const name of names) {
  const { method, measure } = BENCHMARKS[name];
  console.log(`\n## ${name}\n\n${method}\n`);
  const rows = await measure({ tiny, rounds: tiny ? 1 : Number(values.rounds) });
  console.log("| work | measured | target |\n|---|---|---|");
  for (const { work, figure, target = "", holds } of rows) {
    if (/NaN|undefined/.test(figure)) throw new Error(`Nothing was measured for "${work}": ${figure}`);
    console.log(`| ${work} | ${figure} | ${target}${holds === false && !tiny ? " **missed**" : ""} |`);
  }
}
