import { mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { startApp } from "../support/app";
import { runSql } from "../support/database";
import { DAY, fakeClock } from "../support/fake-clock";

const clock = fakeClock();
let app;
beforeAll(async () => {
  app = await startApp({ clock });
});
afterAll(() => app.close());

const count = async (rows) => Number((await runSql(app, `SELECT count(*) AS n FROM ${rows}`))[0].n);
const times = (n) => `WITH RECURSIVE many (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM many WHERE n < ${n})`;

test("runs that are only ever cancelled do not pile up, and a run keeps the last lines of its log", async () => {
  await app.install(
    "talker",
    `mode: "scheduled", config: z.object({ hangs: z.boolean() }),
    collect({ config, log }) { if (config.hangs) return forever; for (let line = 1; line <= 300; line++) log(line + "x".repeat(2500)); return []; }`,
  );
  const log = await app.list(`/runs/${(await app.collect(await app.addProvider("talker", { hangs: false }))).id}/log`, {
    limit: 70,
  });
  expect(log).toHaveLength(LIMITS.logLines);
  expect(log.at(-1).message).toMatch(/^300x/);
  expect(log.at(-1).message.length).toBeLessThanOrEqual(LIMITS.logLineLength);

  const provider = await app.addProvider("talker", { hangs: true });
  for (let run = 0; run < LIMITS.runsKept + 3; run++)
    await app.api("POST", `/runs/${(await app.start(provider)).id}/cancel`);
  expect(await app.runs(provider)).toHaveLength(LIMITS.runsKept);
});

test("old events, undos, alerted stories and set-aside batches are pruned, and pending deliveries stay", async () => {
  const notes = await app.addProvider("manual");
  await app.install("sleeper", "alerts: true, onItems() {}", "Display");
  const display = await app.addDisplay("sleeper");
  await app.map(notes, display);
  await app.api("DELETE", "/plugins/sleeper/registration");
  await app.post(notes, [{ title: "Pending", url: "https://example.com/story" }]);
  await app.api("POST", "/unread/clear", {});
  await runSql(
    app,
    `${times(LIMITS.eventsKept)} INSERT INTO "Event" (type, "itemIds", "displayIds") SELECT 'remove', '[]', '[]' FROM many`,
  );
  await runSql(
    app,
    `${times(LIMITS.deadLettersKept + 5)} INSERT INTO "Delivery" ("displayId", "itemIds", size, bytes, "setAside", error, "createdAt")
      SELECT "displayId", "itemIds", size, bytes, true, n, "createdAt" FROM many, "Delivery" ORDER BY n`,
  );
  const counts = () =>
    Promise.all(
      ['"Event"', '"Undo"', '"Alerted"', '"Delivery" WHERE "setAside"', '"Delivery" WHERE NOT "setAside"'].map(count),
    );
  expect(await counts()).toEqual([LIMITS.eventsKept + 2, 1, 1, LIMITS.deadLettersKept + 5, 1]);

  clock.advance(31 * DAY);
  await expect.poll(counts).toEqual([LIMITS.eventsKept, 0, 0, LIMITS.deadLettersKept, 1]);
  expect(await count(`"Delivery" WHERE error = '5'`)).toBe(0);
  expect(await count(`"Delivery" WHERE error = '6'`)).toBe(1);
});

test("the bundles of a plugin's earlier edits are deleted, but never a current bundle", async () => {
  await app.install("steady", 'mode: "scheduled", collect: () => [{ title: "Still here" }]');
  const cache = join(app.dataDir, "cache/plugins");
  mkdirSync(cache, { recursive: true });
  for (const name of readdirSync(cache)) utimesSync(join(cache, name), 0, 0);
  for (let edit = 0; edit < 50; edit++) writeFileSync(join(cache, `edit-${edit}.mjs`), "");

  await app.install("another", 'mode: "manual"');
  expect(readdirSync(cache).filter((name) => name.startsWith("edit-"))).toHaveLength(20);
  expect(await app.collect(await app.addProvider("steady"))).toMatchObject({ status: "succeeded", stored: 1 });
});
