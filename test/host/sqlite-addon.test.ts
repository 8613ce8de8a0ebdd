import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { PACKAGE_ROOT } from "@/server/paths";
import { scratchFolder } from "../support/client";
import { runCommand, startServer } from "../support/server";

const copy = scratchFolder();
const env = { PORT: "0", INFOAGG_DATA_DIR: join(copy, "data") };
const archive = join(copy, "backup.tar.gz");

/** Sets up a copy of the package in which neither version of the addon is installed, and a store for it to open. */
beforeAll(async () => {
  for (const path of ["package.json", "bin", "dist/server", "sqlite/index.cjs"])
    cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true });
  mkdirSync(join(copy, "node_modules"));
  const libraries = readdirSync(join(PACKAGE_ROOT, "node_modules")).filter((name) => !name.includes("sqlite"));
  const links = [".next", "next.config.mjs", "demo", "prisma", ...libraries.map((name) => `node_modules/${name}`)];
  for (const path of links) symlinkSync(join(PACKAGE_ROOT, path), join(copy, path));

  const server = await startServer({ dataDir: env.INFOAGG_DATA_DIR });
  await server.stop();
  await runCommand(["backup", archive], { env });
});
afterAll(() => rmSync(copy, { recursive: true }));

async function expectOneLine(args, problem) {
  const program = [process.execPath, join(copy, "bin/infoagg.js")];
  const { code, stdout, stderr } = await runCommand(args, { program, env, cwd: copy });
  expect((stdout + stderr).trim().split("\n")).toEqual([expect.stringMatching(problem)]);
  expect(stderr.trim().endsWith(`Run: node "${join(copy, "sqlite/install.cjs")}"`), stderr).toBe(true);
  expect(code).toBe(1);
}

test.each([
  ["serve", []],
  ["demo", []],
  ["backup", []],
  ["restore", [archive]],
  ["reset-password", []],
  ["move-to", ["postgresql://app@127.0.0.1/unused"]],
])("without the SQLite addon, %s ends with one line that says what to run", (command, args) =>
  expectOneLine([command, ...args], /The SQLite addon for Node [\d.]+ is not installed\./),
);

test("an addon that cannot be loaded makes start-up fail with one line that states the cause", async () => {
  for (const folder of ["sqlite/node_modules/better-sqlite3-13", "sqlite/v12/node_modules/better-sqlite3"]) {
    mkdirSync(join(copy, folder), { recursive: true });
    writeFileSync(join(copy, folder, "index.node"), "This is no shared library. ".repeat(10));
  }
  await expectOneLine(["serve"], /^The SQLite addon for Node [\d.]+ cannot be loaded \(.*index\.node/);
});

// When npm installs from the lock file, it does not see that the package has turned its build off, and runs node-gyp.
// An installation from a git URL then fails without Python and make. npm drops this field whenever it rewrites the
// file.
test("the lock file tells npm not to build version 13", () => {
  const { packages } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package-lock.json"), "utf8"));
  const advice = 'Add "gypfile": false to node_modules/better-sqlite3-13 in package-lock.json again';
  expect(packages["node_modules/better-sqlite3-13"].gypfile, advice).toBe(false);
});
