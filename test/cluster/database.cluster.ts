import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { restoreBackup } from "@/server/backup/restore";
import { migrate } from "@/server/store/postgres/migrate";
import { createDatabase, query } from "../../scripts/lib/postgres.js";
import { schemaFor } from "../../scripts/lib/prisma.js";
import { pendingForPostgres } from "../../scripts/lib/schema-diff.js";
import { startApp } from "../support/app";
import { scratchFolder } from "../support/client";
import { POSTGRES } from "../support/database";
import { fakeClock } from "../support/fake-clock";
import { runCommand } from "../support/server";
import { FILLED_AT } from "../upgrade/fill";
import { expectEverything } from "../upgrade/find";

const FIXTURE = join(import.meta.dirname, "../upgrade/fixtures/0001_initial.tar.gz");

async function restored(backup) {
  const dataDir = scratchFolder();
  onTestFinished(() => rmSync(dataDir, { recursive: true, force: true }));
  await restoreBackup(dataDir, backup);
  return dataDir;
}

const startOn = (dataDir, DATABASE_URL, clock = fakeClock(FILLED_AT)) =>
  startApp({ dataDir, clock, env: { DATABASE_URL } });
const moveTo = (url, dataDir) => runCommand(["move-to", url], { env: { INFOAGG_DATA_DIR: dataDir } });
const tablesIn = async (url) =>
  (await query(url, "SELECT tablename FROM pg_tables WHERE schemaname !~ '^pg_|^inf'")).rows;

test("the migrations give exactly the model, and a change to the model would be noticed", async () => {
  expect(await pendingForPostgres(await createDatabase(POSTGRES))).toBe("");
  const changed = `${schemaFor("postgresql")}\nmodel Extra {\n id Int @id\n}\n`;
  expect(await pendingForPostgres(await createDatabase(POSTGRES), changed)).toContain('CREATE TABLE "Extra"');
});

test("another application's database, and a newer release's, are refused untouched", async () => {
  const [foreign, newer] = [await createDatabase(POSTGRES), await createDatabase(POSTGRES)];
  await query(foreign, "CREATE TABLE recipes (name text)");
  await expect(migrate(foreign)).rejects.toThrow(/another application/);
  expect(await tablesIn(foreign)).toEqual([{ tablename: "recipes" }]);

  await migrate(newer);
  await query(newer, "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', 'x', '9999_later')");
  await expect(migrate(newer)).rejects.toThrow(/newer release/);
});

test("move-to copies everything with its ids, never gives an old id again, and leaves the source as it was", async () => {
  const [dataDir, url] = [await restored(FIXTURE), await createDatabase(POSTGRES)];
  const before = await startOn(dataDir, "");
  const brief = await before.addProvider("manual");
  // More than one page of each kind of key.
  await before.post(
    brief,
    Array.from({ length: 450 }, (_, index) => ({ key: `${index % 2 ? "a" : "B"}${index}`, title: "Gone" })),
  );
  const lastId = Math.max(...(await before.items(brief)).map(({ id }) => id));
  await before.api("DELETE", `/providers/${brief.id}`);
  const items = await before.list("/items");
  expect((await moveTo(url, dataDir)).stderr).toContain("Stop it first");
  await before.stop();
  const source = readFileSync(join(dataDir, "infoagg.db"));

  const moved = await moveTo(url, dataDir);
  expect(moved).toMatchObject({ code: 0, stdout: expect.stringContaining("Copied and verified 5 items") });
  expect(moved.stderr).toContain("Verifying: 100%");
  expect(readFileSync(join(dataDir, "infoagg.db")).equals(source)).toBe(true);
  expect(await moveTo(url, dataDir)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("holds a store already"),
  });

  const clock = fakeClock(FILLED_AT);
  await using after = await startOn(dataDir, url, clock);
  expect(await after.list("/items")).toEqual(items);
  await expectEverything(after, clock);
  expect((await after.list("/items", { q: '"Count 2"' }))[0].id).toBeGreaterThan(lastId);
});

test("a backup of a running PostgreSQL store holds all of it, over many pages", async () => {
  const [dataDir, url] = [await restored(FIXTURE), await createDatabase(POSTGRES)];
  await moveTo(url, dataDir);
  await using source = await startOn(dataDir, url);
  const many = await source.addProvider("manual", {}, { retention: { count: 250 } });
  const posted = Array.from({ length: 700 }, (_, index) => ({
    key: `${index % 2 ? "a" : "B"}${index}`,
    text: `Entry ${index}`,
  }));
  await source.post(many, posted);
  await source.api("POST", "/purge");
  const file = join(dataDir, "backup.tar.gz");
  const backup = await runCommand(["backup", file], { env: { INFOAGG_DATA_DIR: dataDir, DATABASE_URL: url } });
  expect(backup).toMatchObject({ code: 0, stderr: "" });

  await using copy = await startOn(await restored(file), "");
  expect(await copy.list("/items", { bodies: true })).toEqual(await source.list("/items", { bodies: true }));
  expect(await copy.list("/items", { q: "entry" })).toHaveLength(250);
  expect(await copy.post(many, posted)).toEqual({ stored: 0 });
});
