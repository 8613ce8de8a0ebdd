import { expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { blocks } from "@/server/store/tombstones";
import { startApp } from "../support/app";
import { runSql } from "../support/database";
import { DAY, fakeClock } from "../support/fake-clock";
import { installRecorder } from "../support/recorder";
import { rss, serve } from "../support/site";

const keyed = (count, more) =>
  Array.from({ length: count }, (_, index) => ({ key: String(index), title: String(index), ...more }));

test("retention is off by default; by age it goes by when an item was received or changed, and spares the starred", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const [notes, kept] = [await app.addProvider("manual"), await app.addProvider("manual", {}, { retention: {} })];
  await app.post(notes, [{ title: "starred" }, { title: "old" }]);
  await app.post(kept, [{ title: "exempt" }]);
  await app.api("PATCH", "/items/1", { starred: true });
  await app.post(notes, [{ key: "status", title: "up", publishedAt: "2000-01-01" }]);
  clock.advance(31 * DAY);
  await app.post(notes, [{ key: "status", title: "just changed", publishedAt: "2000-01-01" }]);
  await app.post(notes, [{ title: "old news, newly received", publishedAt: "2001-01-01" }]);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 0 });

  await app.api("PATCH", "/preferences", { retention: { days: 30 } });
  clock.advance(DAY);
  await expect.poll(() => app.titles()).toEqual(["exempt", "starred", "old news, newly received", "just changed"]);
  expect(await app.api("GET", "/unread")).toMatchObject({ total: 4 });
});

test("by count it keeps the newest, and a purged item that is posted again unchanged stays purged", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual", {}, { retention: { count: 3 } });
  await app.post(notes, keyed(1000, { text: "padding" }));

  expect(await app.api("POST", "/purge")).toEqual({ purged: 997 });
  expect(await app.titles({ q: "padding" })).toEqual(["999", "998", "997"]);
  expect(await app.post(notes, keyed(1000, { text: "padding" }))).toEqual({ stored: 0 });
  expect(await app.api("GET", "/status")).toMatchObject({ items: 3 });
});

test("an entry that its feed still lists stays purged, and an item that is pending for a display is kept", async () => {
  let edition = 1;
  await using app = await startApp();
  await using site = await serve((_, response) =>
    response.end(
      rss(
        "News",
        ["c", "b", "a"].map((guid) => ({ guid, title: guid, description: `Edition ${edition}` })),
      ),
    ),
  );
  const feed = await app.addProvider("feed", { url: site.url }, { retention: { count: 1 } });
  const display = await app.addDisplay("console");
  await app.map(feed, display);
  await app.api("DELETE", "/plugins/console/registration");
  await app.collect(feed);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 0 });

  await app.api("DELETE", `/displays/${display.id}`);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 2 });
  edition++;
  expect(await app.collect(feed)).toMatchObject({ status: "succeeded", stored: 0 });
  expect(await app.items(feed)).toMatchObject([{ title: "c", excerpt: "Edition 2" }]);
});

test("a purged key that is posted with other content is news, and alerts", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const monitor = await app.addProvider("manual", {}, { retention: { count: 1 } });
  await app.post(monitor, [{ key: "backup", title: "Backup done" }, { title: "Other" }]);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 1 });

  await app.map(monitor, await app.addDisplay("recorder"));
  expect(await app.post(monitor, [{ key: "backup", title: "Backup FAILED" }])).toEqual({ stored: 1 });
  await expect.poll(recorder.titles).toEqual(["Backup FAILED"]);
});

test("a purged entry of a feed comes back once it is dated after its purge, and only once", async () => {
  const clock = fakeClock();
  const dated = (guid, days) => ({ guid, title: guid, pubDate: new Date(+clock.now() + days * DAY).toUTCString() });
  let entries = [dated("status", -1)];
  await using site = await serve((_, response) => response.end(rss("News", entries)));
  await using app = await startApp({ clock });
  const feed = await app.addProvider("feed", { url: site.url }, { retention: { days: 1 } });
  const purgeLater = async () => {
    clock.advance(2 * DAY);
    await app.api("POST", "/purge");
    await expect.poll(() => app.items(feed)).toEqual([]);
  };
  await app.collect(feed);
  await purgeLater();

  entries = [dated("status", -0.5)];
  expect(await app.collect(feed)).toMatchObject({ stored: 0 });
  entries = [dated("status", 100)];
  expect(await app.collect(feed)).toMatchObject({ stored: 1 });
  await purgeLater();
  entries = [...entries, dated("other", 0)];
  await app.collect(feed);
  expect(await app.titles({ provider: feed.id })).toEqual(["other"]);
});

const PURGED_AT = new Date("2026-03-02");
test.each([
  ["posted", { hash: "same" }, undefined, true],
  ["posted", { hash: "old" }, "2026-01-01", false],
  ["posted", { hash: "old", byOwner: true }, undefined, false],
  ["posted", { hash: null }, undefined, false],
  ["posted", { hash: null }, "2026-01-01", true],
  ["posted", { hash: null }, "2026-04-01", false],
  ["collected", { hash: "old" }, undefined, true],
  ["collected", { hash: "old" }, "2026-01-01", true],
  ["collected", { hash: "old" }, "2026-04-01", false],
  ["collected", { hash: null }, "2026-04-01", false],
  ["collected", { hash: "same" }, "2026-04-01", true],
  ["collected", { hash: "old", byOwner: true }, "2026-04-01", true],
  ["imported", { hash: "same", byOwner: true }, "2026-01-01", false],
])("an item that is %s past the tombstone %j, dated %s, is blocked: %s", (origin, tombstone, publishedAt, blocked) => {
  const item = { hash: "same", publishedAt };
  expect(blocks({ byOwner: false, createdAt: PURGED_AT, ...tombstone }, item, origin)).toBe(blocked);
});

test.each([{ days: 2 }, { count: 1 }])("under %j, posting an item again counts as receiving it", async (retention) => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const monitor = await app.addProvider("manual");
  const heartbeat = { key: "heartbeat", title: "All is well" };
  await app.post(monitor, [heartbeat, { title: "Said once" }]);
  const [, before] = await app.items(monitor);
  clock.advance(3 * DAY);
  await app.post(monitor, [heartbeat]);

  await app.api("PATCH", `/providers/${monitor.id}`, { retention });
  await app.api("POST", "/purge");
  expect(await app.items(monitor)).toEqual([before]);
});

test("by count, old entries that are posted again do not push out one that was published after them", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const releases = await app.addProvider("manual", {}, { retention: { count: 2 } });
  const release = (day) => ({ key: `v${day}`, title: `v${day}`, publishedAt: `2020-01-0${day}T00:00:00Z` });
  await app.post(releases, [2, 1].map(release));
  clock.advance(1000);
  await app.post(releases, [3, 2, 1].map(release));

  await app.api("POST", "/purge");
  expect(await app.titles({ provider: releases.id })).toEqual(["v3", "v2"]);
});

test("generated keys leave no tombstone", async () => {
  await using app = await startApp();
  await app.api("PATCH", "/preferences", { retention: { count: 1 } });
  const [notes, hook] = [await app.addProvider("manual"), await app.addProvider("incoming-webhook")];
  for (const key of ["first", "second"]) {
    await app.post(notes, [{ title: "Keyless" }, { key, title: "Keyed" }]);
    await app.send(new URL(hook.receiveUrl).pathname, { method: "POST", body: '{"title":"Hook"}' });
    await app.request("/ntfy/alerts", { method: "POST", body: "Message" });
  }

  expect(await app.api("POST", "/purge")).toEqual({ purged: 5 });
  expect(await runSql(app, 'SELECT "key" FROM "Tombstone"')).toEqual([{ key: "first" }]);
});

test("a provider's tombstones are bounded, and those of deleted items outlast the purged", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  await app.post(notes, [{ key: "deleted", title: "Deleted" }]);
  await app.api("DELETE", `/items/${(await app.items(notes))[0].id}`);
  await runSql(
    app,
    `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${LIMITS.tombstonesKept + 9})
    INSERT INTO "Tombstone" SELECT ${notes.id}, 'k' || i, NULL, false, '2999-01-01T00:00:00.000+00:00' FROM n`,
  );

  await app.api("POST", "/purge");
  expect(Number((await runSql(app, 'SELECT count(*) AS n FROM "Tombstone"'))[0].n)).toBe(LIMITS.tombstonesKept);
  expect(await app.post(notes, [{ key: "deleted", title: "Deleted" }])).toEqual({ stored: 0 });
});
