import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { restoreBackup } from "@/server/backup/restore";
import { appliedMigrations, migrate } from "@/server/store/postgres/migrate";
import { connect } from "@/server/store/sqlite/connect";
import { appliedMigrations as appliedToFile } from "@/server/store/sqlite/migrate";
import { createDatabase, query } from "../../scripts/lib/postgres.js";
import { schemaFor } from "../../scripts/lib/prisma.js";
import { pendingForPostgres } from "../../scripts/lib/schema-diff.js";
import { startApp } from "../support/app";
import { filesInBackups, restoreElsewhere } from "../support/backups";
import { scratchFolder } from "../support/client";
import { POSTGRES } from "../support/database";
import { fakeClock, HOUR } from "../support/fake-clock";
import { runCommand } from "../support/server";
import { until } from "../support/until";
import { FILLED_AT } from "../upgrade/fill";
import { expectEverything, fixtureOf, loadPostgresFixture } from "../upgrade/find";

const FIXTURE = fixtureOf("sqlite", "0001_initial");
const OF_FIRST_RELEASE = { hasTrash: false };

function temporaryFolder() {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Returns a database that the first release wrote, and a data folder with its key and plugins. */
async function storeOfFirstRelease() {
  const url = await createDatabase(POSTGRES);
  const dataDir = temporaryFolder();
  await loadPostgresFixture(fixtureOf("postgresql", "0001_initial"), dataDir, url);
  return { url, dataDir };
}

function copyOf(dataDir) {
  const copy = temporaryFolder();
  cpSync(dataDir, copy, { recursive: true });
  return copy;
}

async function restored(backup) {
  const dataDir = temporaryFolder();
  await restoreBackup(dataDir, backup);
  return dataDir;
}

const startOn = (dataDir, DATABASE_URL, clock = fakeClock(FILLED_AT)) =>
  startApp({ dataDir, clock, env: { DATABASE_URL } });
const moveTo = (url, dataDir) => runCommand(["move-to", url], { env: { INFOAGG_DATA_DIR: dataDir } });

async function expectEverythingIn(dataDir, url = "") {
  const clock = fakeClock(FILLED_AT);
  await using app = await startOn(dataDir, url, clock);
  await expectEverything(app, clock, OF_FIRST_RELEASE);
}

const tablesIn = async (url) =>
  (await query(url, "SELECT tablename FROM pg_tables WHERE schemaname !~ '^pg_|^inf'")).rows;

test("the migrations match the model exactly, and a change to the model would be noticed", async () => {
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

test("move-to copies everything with its ids, never reuses an old id, and leaves the source unchanged", async () => {
  const [dataDir, url] = [await restored(FIXTURE), await createDatabase(POSTGRES)];
  const before = await startOn(dataDir, "");
  const brief = await before.addProvider("manual");
  // Enough items that the copy needs more than one page, with keys in both upper and lower case.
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
  await expectEverything(after, clock, OF_FIRST_RELEASE);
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

test("when nodes start together, one backs up the store before migrating it, and the store and the backup are both complete", async () => {
  const { url, dataDir } = await storeOfFirstRelease();
  await query(
    url,
    `SELECT setval('"Item_id_seq"', 5000000000); UPDATE "Run" SET percent = 0.1;
     INSERT INTO "Icon" VALUES (1, 'https://example.com/icon', 'image/png', '\\x00ff80', '2026-03-29 02:30:00.120')`,
  );
  const nodes = await Promise.all([copyOf(dataDir), copyOf(dataDir)].map((folder) => startOn(folder, url)));
  const lists = await Promise.all(nodes.map((node) => node.list("/backups")));
  await Promise.all(nodes.map((node) => node.stop()));
  expect(lists.flat()).toMatchObject([{ kind: "migration", name: expect.stringMatching(/^before-0002_/) }]);

  const maker = nodes[lists.findIndex((list) => list.length)];
  const file = join(maker.dataDir, "backups", lists.flat()[0].name);
  expect(filesInBackups(maker)).toHaveLength(1);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(appliedToFile(file)).toEqual(["0001_initial"]);
  {
    using copy = connect(file, { readonly: true });
    const firstRow = (statement) => copy.prepare(statement).raw().get();
    expect(firstRow(`SELECT seq FROM sqlite_sequence WHERE name = 'Item'`)).toEqual([5_000_000_000]);
    expect(firstRow(`SELECT hex(bytes), fetchedAt FROM "Icon"`)).toEqual(["00FF80", "2026-03-29T02:30:00.120+00:00"]);
    expect(firstRow(`SELECT percent FROM "Run"`)).toEqual([0.1]);
  }

  // This backup contains only the database, so it is restored into a folder that has the key and the plugins.
  expect((await runCommand(["restore", file], { env: { INFOAGG_DATA_DIR: dataDir } })).code).toBe(0);
  await expectEverythingIn(dataDir);
  await expectEverythingIn(maker.dataDir, url);
});

test("a store that cannot be backed up is not migrated, and the message says what to do", async () => {
  const { url, dataDir } = await storeOfFirstRelease();
  writeFileSync(join(dataDir, "backups"), "a file in the folder's place");
  await expect(startOn(dataDir, url)).rejects.toThrow(
    /was not migrated, since it could not be backed up first: EEXIST.* Make sure that \S+backups can be written/,
  );
  expect(await appliedMigrations(url)).toEqual(["0001_initial"]);
});

test("backup and move-to accept a store with pending migrations, and migrate neither the source nor a rejected target", async () => {
  const { url: oldUrl, dataDir } = await storeOfFirstRelease();
  const file = join(dataDir, "backup.tar.gz");
  const env = { INFOAGG_DATA_DIR: dataDir, DATABASE_URL: oldUrl, TZ: "Asia/Tokyo" };
  expect(await runCommand(["backup", "--verify", file], { env })).toMatchObject({ code: 0, stderr: "" });

  const copy = await restoreElsewhere(file);
  expect((await moveTo(oldUrl, copy)).stderr).toContain("holds a store already");
  expect(await appliedMigrations(oldUrl)).toEqual(["0001_initial"]);
  expect(existsSync(join(copy, "moved-to.txt"))).toBe(false);

  const newUrl = await createDatabase(POSTGRES);
  expect((await moveTo(newUrl, copy)).code).toBe(0);
  expect(appliedToFile(join(copy, "infoagg.db"))).toEqual(["0001_initial"]);
  await expectEverythingIn(copy, newUrl);
});

test("after a move, using the old store without DATABASE_URL prints a warning, and still works", async () => {
  const dataDir = await restored(FIXTURE);
  const url = new URL(await createDatabase(POSTGRES));
  url.password = "hunter2";
  await moveTo(url.href, dataDir);
  const infoagg = (args, env = {}) => runCommand(args, { cwd: dataDir, env: { INFOAGG_DATA_DIR: dataDir, ...env } });
  const warning = `was moved to PostgreSQL (the database ${url.pathname.slice(1)} at ${url.host})`;

  for (const args of [["backup", "old.tar.gz"], ["restore", "old.tar.gz"], ["reset-password"]])
    expect(await infoagg(args), args[0]).toMatchObject({ code: 0, stderr: expect.stringContaining(warning) });
  expect(await infoagg(["backup", "new.tar.gz"], { DATABASE_URL: url.href })).toMatchObject({ code: 0, stderr: "" });
  const marker = join(dataDir, "moved-to.txt");
  expect(readFileSync(marker, "utf8")).not.toContain("hunter2");

  // The first release wrote no marker after a move, so starting on PostgreSQL writes it if it is missing.
  rmSync(marker);
  await using app = await startOn(dataDir, url.href);
  await app.restart({ DATABASE_URL: "" });
  expect(await app.items(await app.system())).toMatchObject([{ text: expect.stringContaining(warning) }]);
  rmSync(marker);
  expect(await infoagg(["backup", "again.tar.gz"])).toMatchObject({ code: 0, stderr: "" });
});

test("when several nodes find a backup due at the same moment, only one makes it", async () => {
  const url = await createDatabase(POSTGRES);
  const clock = fakeClock();
  const env = { DATABASE_URL: url, INFOAGG_SECRET: "the secret of this cluster" };
  await using first = await startApp({ clock, env });
  await using second = await startApp({ clock, env });
  await using third = await startApp({ clock, env });
  clock.advance(HOUR);
  await until("the backup", async () => (await first.engine.store.read.setting("backupSchedule")).succeededAt);
  // Each node has its own data folder here, and only a node that began a backup has created `backups/` in it.
  const makers = [first, second, third].filter(({ dataDir }) => existsSync(join(dataDir, "backups")));
  expect(makers.map(filesInBackups)).toEqual([["scheduled-1-20260302T130000Z.tar.gz"]]);
});
