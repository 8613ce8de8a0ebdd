// Writes the fixtures for the upgrade tests: npm run fixture
// Each is a store with sample data that later releases must be able to open, and is named after the newest migration.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { createDatabase, startPostgres } from "./lib/postgres.js";
import { root } from "./lib/run.js";
import { migrationsOf } from "./lib/schema-diff.js";
import { buildServer } from "./lib/steps.js";

await buildServer();
const outfile = join(root, "dist/fill.js");
const options = { bundle: true, packages: "external", platform: "node", format: "esm", target: "node20" };
await build({ ...options, entryPoints: [join(root, "test/upgrade/fill.ts")], outfile });
const { writeFixture, writePostgresFixture } = await import(pathToFileURL(outfile).href);

const name = `${readdirSync(migrationsOf("sqlite")).sort().at(-1)}.tar.gz`;
const folder = join(root, "test/upgrade/fixtures");
await writeFixture(join(folder, "sqlite", name));
const server = await startPostgres();
await writePostgresFixture(join(folder, "postgresql", name), await createDatabase(server.url)).finally(server.close);
console.log(`Wrote ${name} for each database in ${folder}`);
