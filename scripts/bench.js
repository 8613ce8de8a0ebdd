// Builds the app and runs the benchmarks: npm run bench -- [--tiny] [--rounds 3] [NAME...]
import { join } from "node:path";
import { install } from "./lib/install.js";
import { root, run } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

await install();
await buildAll();
const { build } = await import("esbuild");
// The bundle must be two folders deep, like test/support, whose code finds bin/infoagg.js by a relative path.
const outfile = join(root, "dist/bench/main.js");
const options = { bundle: true, packages: "external", platform: "node", format: "esm", target: "node20" };
await build({ ...options, absWorkingDir: root, entryPoints: ["bench/main.ts"], outfile });
run(process.execPath, [outfile, ...process.argv.slice(2)]);
