import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isDue } from "@/server/engine/backups/schedule";
import { bearer, logIn, PASSWORD } from "../api/callers";
import { startApp } from "../support/app";
import { filesInBackups, holdUpBackups, restoreElsewhere } from "../support/backups";
import { POSTGRES, runSql } from "../support/database";
import { DAY, fakeClock, HOUR, MINUTE } from "../support/fake-clock";
import { until } from "../support/until";
import { FILLED_AT, fill } from "../upgrade/fill";
import { expectEverything } from "../upgrade/find";

const namesIn = async (app) => (await app.list("/backups")).map(({ name }) => name);
const noticesIn = async (app) => app.items(await app.system());

/** Advances the clock so that a scheduled backup is due, and waits until it has succeeded or failed. */
async function attemptAfter(app, clock, ms) {
  clock.advance(ms);
  await until("a scheduled backup to end", async () => {
    const { succeededAt, failedAt } = await app.engine.store.read.setting("backupSchedule");
    return [succeededAt, failedAt].includes(clock.now().getTime());
  });
}

test.each([
  ["a store in its first hour", { createdAt: -59 * MINUTE }, 24, false],
  ["a store after its first hour", { createdAt: -HOUR }, 24, true],
  ["a store with backups turned off", { succeededAt: -400 * DAY }, null, false],
  ["a store backed up within the interval", { succeededAt: -DAY + MINUTE }, 24, false],
  ["a store backed up a whole interval ago", { succeededAt: -6 * HOUR }, 6, true],
  ["a store backed up by a node whose clock is a little ahead", { succeededAt: MINUTE }, 24, false],
  ["a store whose clock was set back", { succeededAt: 300 * DAY }, 24, true],
  ["a store that another node is backing up", { leasedAt: -9 * MINUTE }, 24, false],
  ["a store whose backup was killed", { leasedAt: -10 * MINUTE }, 24, true],
  ["a store whose backup has just failed", { failedAt: -59 * MINUTE }, 24, false],
  ["a store whose backup failed an hour ago", { failedAt: -HOUR }, 24, true],
  ["a store whose backup failed before the clock was set back", { failedAt: DAY, leasedAt: DAY }, 24, true],
])("%s, %j with an interval of %s hours, is due for a backup: %s", (_, state, everyHours, due) => {
  expect(isDue({ createdAt: -500 * DAY, ...state }, everyHours, 0)).toBe(due);
});

test("a backup is made each day, the last three are kept, and all other files are spared", async () => {
  const clock = fakeClock("2026-03-02T12:00:00Z");
  await using app = await startApp({ clock });
  const byHand = await app.api("POST", "/backups");
  const others = ["before-0001_initial.db", "holiday.tar.gz"];
  for (const name of others) writeFileSync(join(app.dataDir, "backups", name), "precious");

  for (const wait of [HOUR, DAY, DAY, DAY]) await attemptAfter(app, clock, wait);
  expect(filesInBackups(app)).toEqual([
    ...others,
    byHand.name,
    "scheduled-2-20260303T130000Z.tar.gz",
    "scheduled-3-20260304T130000Z.tar.gz",
    "scheduled-4-20260305T130000Z.tar.gz",
  ]);

  await app.api("PATCH", "/preferences", { backups: { everyHours: 2 } });
  expect((await app.api("PATCH", "/preferences", { backups: { keep: 1 } })).backups).toEqual({
    everyHours: 2,
    keep: 1,
  });
  await attemptAfter(app, clock, 2 * HOUR);
  expect(filesInBackups(app)).toEqual([...others, byHand.name, "scheduled-5-20260305T150000Z.tar.gz"]);
  expect(await noticesIn(app)).toEqual([]);
});

test("a missed backup is made once after a restart, and setting the clock back never deletes the newest one", async () => {
  const clock = fakeClock("2026-03-02T12:00:00Z");
  await using app = await startApp({ clock });
  await app.api("PATCH", "/preferences", { backups: { keep: 2 } });
  await attemptAfter(app, clock, HOUR);
  for (const time of ["2026-03-20T08:00:00Z", "2025-01-01T08:00:00Z"]) {
    await app.stop();
    clock.set(time);
    await app.boot();
    await attemptAfter(app, clock, MINUTE);
  }
  expect(filesInBackups(app)).toEqual(["scheduled-2-20260320T080100Z.tar.gz", "scheduled-3-20250101T080100Z.tar.gz"]);
});

test("every listed backup can be downloaded, and restores with everything in it", async () => {
  const clock = fakeClock(FILLED_AT);
  await using app = await startApp({ clock });
  await fill(app);
  const created = await app.request("/api/v1/backups", { method: "POST" });
  expect(created.status).toBe(201);
  await attemptAfter(app, clock, HOUR);

  const backups = await app.list("/backups", { limit: 1 });
  expect(backups).toMatchObject([{ kind: "scheduled", createdAt: clock.now().toISOString() }, await created.json()]);
  for (const { name, bytes } of backups) {
    const response = await app.request(`/api/v1/backups/${name}`);
    expect(response.headers.get("content-disposition")).toBe(`attachment; filename="${name}"`);
    const download = join(app.dataDir, "download");
    writeFileSync(download, Buffer.from(await response.arrayBuffer()));
    expect(readFileSync(download)).toHaveLength(bytes);

    const later = fakeClock(FILLED_AT);
    const dataDir = await restoreElsewhere(download);
    await using copy = await startApp({ dataDir, clock: later, env: { DATABASE_URL: "" } });
    expect(await copy.engine.store.read.setting("backupSchedule")).toEqual({ createdAt: later.now().getTime() });
    await expectEverything(copy, later);
  }
});

test("only the owner reaches backups, and a name reaches no other file", async () => {
  await using app = await startApp({ clock: fakeClock(), env: { INFOAGG_PASSWORD: PASSWORD } });
  const [first, second] = await Promise.all([app.api("POST", "/backups"), app.api("POST", "/backups")]);
  const statusOf = async (method, path, headers) =>
    (await app.send(`/api/v1/backups${path}`, { method, headers })).status;

  const reader = bearer(await app.api("POST", "/tokens", { name: "Reader", scope: "read" }));
  for (const [method, path] of [
    ["GET", ""],
    ["POST", ""],
    ["GET", `/${first.name}`],
    ["HEAD", `/${first.name}`],
    ["DELETE", `/${first.name}`],
  ])
    expect([await statusOf(method, path, reader), await statusOf(method, path, {})], method).toEqual([403, 401]);

  const owner = await logIn(app);
  for (const method of ["GET", "DELETE"]) expect(await statusOf(method, "/..%2Fsecret.key", owner)).toBe(404);
  using stream = await app.watch();
  expect(await statusOf("DELETE", `/${first.name}`, owner)).toBe(204);
  expect(await namesIn(app)).toEqual([second.name]);
  await expect.poll(() => stream.of("changed")).toContainEqual({ topics: ["backups"] });
});

test("a failing backup is logged each hour and reported once a day, until it works again", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const folder = join(app.dataDir, "backups");
  writeFileSync(folder, "a file in the folder's place");
  await expect(app.api("POST", "/backups")).rejects.toThrow(`${folder} cannot be made`);

  for (let hour = 0; hour < 3; hour++) await attemptAfter(app, clock, HOUR);
  expect(app.logged.filter(({ msg }) => msg === "A scheduled backup failed")).toHaveLength(3);
  expect(await noticesIn(app)).toMatchObject([
    { title: "A scheduled backup failed", text: expect.stringContaining(folder) },
  ]);
  await attemptAfter(app, clock, DAY);
  expect(await noticesIn(app)).toHaveLength(2);

  rmSync(folder);
  await attemptAfter(app, clock, HOUR);
  expect(await namesIn(app)).toHaveLength(1);
});

test.skipIf(POSTGRES)("a damaged database does not replace the last good backup", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await app.api("PATCH", "/preferences", { backups: { keep: 1 } });
  await app.api("POST", "/folders", { name: "Sound" });
  await attemptAfter(app, clock, HOUR);
  const good = filesInBackups(app);

  await app.stop();
  const file = join(app.dataDir, "infoagg.db");
  // The name is stored twice, in its table and in an index, and now they disagree.
  writeFileSync(file, readFileSync(file, "latin1").replace("Sound", "Bound"), "latin1");
  await app.boot();
  await attemptAfter(app, clock, DAY);
  expect(filesInBackups(app)).toEqual(good);
  expect(await noticesIn(app)).toMatchObject([{ text: expect.stringContaining("database is damaged") }]);
});

test("the app keeps working during a backup; a shutdown removes the unfinished backup, and it is made again later", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await app.api("PATCH", "/preferences", { backups: { keep: 1 } });
  await attemptAfter(app, clock, HOUR);
  const earlier = filesInBackups(app);

  const held = holdUpBackups(app);
  clock.advance(DAY);
  await held.begun();
  expect(await app.post(await app.addProvider("manual"), [{ title: "Meanwhile" }])).toEqual({ stored: 1 });
  expect(await namesIn(app)).toEqual(earlier);
  // A backup keeps renewing `leasedAt`, so that other nodes do not start a second one, however long it takes.
  clock.advance(HOUR);
  await expect
    .poll(async () => (await runSql(app, `SELECT value FROM "Setting" WHERE key = 'backupSchedule'`))[0].value)
    .toContain(`"leasedAt":${clock.now().getTime()}`);
  await app.stop();
  expect(filesInBackups(app)).toEqual(earlier);

  held.release();
  await app.boot();
  await attemptAfter(app, clock, MINUTE);
  expect(filesInBackups(app)).toEqual([expect.stringMatching(/^scheduled-2-/)]);
  expect(await noticesIn(app)).toEqual([]);
});

test("the owner is notified once of the plugin files that backups leave out", async () => {
  await using app = await startApp();
  mkdirSync(join(app.dataDir, "plugins/_mine"), { recursive: true });
  symlinkSync(app.dataDir, join(app.dataDir, "plugins/_mine/outside"));
  for (let round = 0; round < 2; round++) await app.api("POST", "/backups");
  expect(await noticesIn(app)).toMatchObject([{ text: expect.stringContaining("_mine/outside") }]);
});

test("the policy is checked, and is part of the configuration file once it differs from the default", async () => {
  await using app = await startApp();
  const apply = (config) => app.api("PUT", "/config", { config: { version: 1, ...config } });
  await expect(app.api("PATCH", "/preferences", { backups: { keep: 0 } })).rejects.toThrow(
    "backups.keep: must be a whole number from 1 to 1000",
  );
  await expect(apply({ backups: { kept: 2 } })).rejects.toThrow('has the key "kept", but takes everyHours, keep');
  expect(await app.api("GET", "/config")).not.toHaveProperty("backups");

  expect((await apply({ backups: { everyHours: null } })).changes).toEqual([
    { action: "update", kind: "preference", name: "backups", fields: [{ field: "everyHours", from: 24, to: null }] },
  ]);
  expect((await apply({})).changes).toEqual([]);
  expect((await app.api("GET", "/config")).backups).toEqual({ everyHours: null, keep: 3 });
  await apply({ backups: { keep: 7 } });
  expect((await app.api("GET", "/preferences")).backups).toEqual({ everyHours: 24, keep: 7 });
});
