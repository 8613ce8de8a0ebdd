import { cpSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "@/server/store/sqlite/connect";
import { root } from "../../scripts/lib/run.js";
import { startApp } from "../support/app";
import { scratchFolder } from "../support/client";
import { fakeClock } from "../support/fake-clock";
import { runCommand, spawnCommand } from "../support/server";
import { until } from "../support/until";
import { FILLED_AT, fill } from "../upgrade/fill";
import { expectEverything } from "../upgrade/find";
import { HEALTHY, inspectDatabase } from "./integrity";

const HARM = `UPDATE "Item" SET "title" = 'Half migrated'; DELETE FROM "Mapping";`;
// This migration writes more than SQLite caches in memory, so that part of it reaches the disk. Then it loops for ever.
const ENDLESS = `${HARM} CREATE TABLE "Large" AS SELECT zeroblob(40000000);
  WITH RECURSIVE forever (n) AS (SELECT 1 UNION ALL SELECT n FROM forever) SELECT count(*) FROM forever;`;

const folder = scratchFolder();
const release = join(folder, "release");

// Simulate a later release with a copy of this one, to which the tests add migrations.
beforeAll(() => {
  for (const name of ["package.json", "next.config.mjs", "bin", "dist", "prisma"])
    cpSync(join(root, name), join(release, name), { recursive: true });
  for (const name of ["node_modules", ".next", "public", "sqlite"]) symlinkSync(join(root, name), join(release, name));
});
afterAll(() => rmSync(folder, { recursive: true }));

function serveRelease(dataDir, migration, script) {
  const place = join(release, "prisma/migrations/sqlite", migration);
  mkdirSync(place, { recursive: true });
  writeFileSync(join(place, "migration.sql"), script);
  const program = [process.execPath, join(release, "bin/infoagg.js")];
  const command = spawnCommand(["serve"], { program, env: { PORT: "0", INFOAGG_DATA_DIR: dataDir } });
  return Object.assign(command, {
    [Symbol.asyncDispose]: () => {
      command.child.kill("SIGKILL");
      return command.ended;
    },
  });
}

async function upgrade(dataDir, migration) {
  await using command = serveRelease(dataDir, migration, `CREATE TABLE "Added ${migration}" ("id" INTEGER)`);
  await until("the release to serve", () => command.stdout.includes("is ready at"));
}

async function filledFolder(name) {
  const dataDir = join(folder, name);
  mkdirSync(dataDir);
  const app = await startApp({ dataDir, clock: fakeClock(FILLED_AT) });
  await fill(app);
  await app.stop();
  return dataDir;
}

async function expectIntact(dataDir) {
  const clock = fakeClock(FILLED_AT);
  await using app = await startApp({ dataDir, clock });
  await expectEverything(app, clock);
  expect(inspectDatabase(dataDir)).toEqual(HEALTHY);
}

const copyOf = (dataDir, name) => {
  cpSync(dataDir, join(folder, name), { recursive: true });
  return join(folder, name);
};

test("an upgrade survives a kill and a failure, can be rolled back, and keeps each backup", async () => {
  const dataDir = await filledFolder("data");
  const backups = () => readdirSync(join(dataDir, "backups"));
  {
    await using _killed = serveRelease(dataDir, "9001_a", ENDLESS);
    const written = () => statSync(join(dataDir, "infoagg.db-wal"), { throwIfNoEntry: false })?.size;
    await until("the migration to be half written", () => written() > 10_000_000);
  }
  await expectIntact(copyOf(dataDir, "killed"));

  expect(await serveRelease(dataDir, "9001_a", `${HARM} NONSENSE;`).ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^The migration 9001_a failed, and changed nothing: .*NONSENSE/),
  });
  await upgrade(dataDir, "9001_a");
  expect(backups()).toEqual(["before-9001_a.db"]);

  const rolledBack = copyOf(dataDir, "taken back");
  const env = { PORT: "0", INFOAGG_DATA_DIR: rolledBack };
  expect(await runCommand(["serve"], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/newer release/),
  });
  await runCommand(["restore", join(rolledBack, "backups/before-9001_a.db")], { env });
  await expectIntact(rolledBack);

  for (const migration of ["9002_b", "9003_c"]) await upgrade(dataDir, migration);
  expect(backups()).toEqual(["before-9001_a.db", "before-9002_b.db", "before-9003_c.db"]);
  using database = connect(join(dataDir, "infoagg.db"));
  expect(database.prepare("SELECT count(*) FROM sqlite_schema WHERE name LIKE 'Added %'").pluck().get()).toBe(3);
  expect(inspectDatabase(dataDir)).toEqual(HEALTHY);
});
