// Writes the filled backup that later releases must be able to open, named after the newest migration: npm run fixture
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { root } from "./lib/run.js";
import { migrationsOf } from "./lib/schema-diff.js";
import { buildServer } from "./lib/steps.js";

await buildServer();
const outfile = join(root, "dist/fill.js");
const options = { bundle: true, packages: "external", platform: "node", format: "esm", target: "node20" };
await build({ ...options, entryPoints: [join(root, "test/upgrade/fill.ts")], outfile });
const { writeFixture } = await import(pathToFileURL(outfile).href);

const file = join(root, "test/upgrade/fixtures", `${readdirSync(migrationsOf("sqlite")).sort().at(-1)}.tar.gz`);
await writeFixture(file);
console.log(`Wrote ${file}`);
