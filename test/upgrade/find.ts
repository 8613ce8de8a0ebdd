// Checks that an upgraded store still has everything that fill.ts put into it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { extract } from "tar";
import { expect } from "vitest";
import { query } from "../../scripts/lib/postgres.js";
import { DAY } from "../support/fake-clock";
import { FERRY, FILLED_AT } from "./fill";

export const fixtureOf = (database, migration) =>
  join(import.meta.dirname, "fixtures", database, `${migration}.tar.gz`);

/** Unpacks a PostgreSQL fixture's secret key and plugins into a data folder, and loads its dump into a database. */
export async function loadPostgresFixture(file, dataDir, url) {
  await extract({ file, cwd: dataDir });
  await query(url, readFileSync(join(dataDir, "dump.sql"), "utf8"));
}

const byName = async (app, path) => Object.fromEntries((await app.list(path)).map((entry) => [entry.name, entry]));

async function expectTrash(app, panel) {
  const { Attic, Deleted } = await byName(app, "/trash");
  for (const { id } of [Attic, Deleted]) await app.api("POST", `/trash/${id}/restore`);
  expect(await app.list("/items", { q: "deleted cafe", bodies: true })).toMatchObject([
    { ...FERRY, key: "deleted", title: "Deleted", receivedAt: FILLED_AT },
  ]);
  await app.collect({ id: Attic.providerId });
  expect(await app.list("/items", { display: panel.id, q: "count" })).toMatchObject([
    { title: "Count 2", data: { unlocked: true } },
    { title: "Count 1" },
  ]);
}

/** Checks that a provider from before the upgrade can be deleted and restored like any other. */
async function expectUndoableDeletion(app, provider) {
  const items = await app.items(provider);
  await app.api("DELETE", `/providers/${provider.id}`);
  expect(await app.titles({ q: "night ferry" })).toEqual([]);
  await app.api("POST", `/trash/${(await app.list("/trash"))[0].id}/restore`);
  expect(await app.items(provider)).toEqual(items);
}

/** Checks that all the data from `fill` is there and still works. The app's clock must be set to FILLED_AT. */
export async function expectEverything(app, clock, { hasTrash = true } = {}) {
  const { Notes, Counter, News, Brief } = await byName(app, "/providers");
  const { Trips, Hook, Ledger } = await byName(app, "/displays");
  const { Harbour } = await byName(app, "/folders");
  const { Travel } = await byName(app, "/dashboards");

  expect(await app.api("GET", "/status")).toMatchObject({ items: 5, providers: 5 });
  expect(await app.items(Notes)).toMatchObject([
    { title: "Tide at 3.2 m", series: "tide", data: { value: 3.2 } },
    { title: "Tram delayed", read: true, starred: false },
    { ...FERRY, receivedAt: FILLED_AT, read: false, starred: true },
  ]);
  for (const q of ["cafe midnight", "author:harbour", "tag:travel", "data.price>100", "is:starred"])
    expect(await app.titles({ q }), q).toEqual([FERRY.title]);
  expect((await app.api("POST", "/sql", { query: "SELECT count(*) FROM items" })).rows).toEqual([[5]]);

  expect(Notes).toMatchObject({ folderId: Harbour.id, config: { topic: "notes" } });
  expect(News).toMatchObject({ paused: true, schedule: "0 7 * * 1-5", timezone: "Asia/Tokyo" });
  expect(Trips).toMatchObject({ dashboardId: Travel.id, place: { x: 1, y: 2, w: 4, h: 6 } });
  expect(Hook.config).toMatchObject({ url: "https://example.com/hook", secret: "********" });
  expect(await app.titles({ display: Trips.id })).toEqual([FERRY.title]);
  expect(await app.api("GET", "/preferences")).toMatchObject({ timezone: "Europe/Paris", retention: { count: 1000 } });

  // This run needs the plugin's file, its registration, the provider's state and its secret to have survived.
  expect(await app.runs(Counter)).toMatchObject([{ status: "succeeded", stored: 1 }]);
  await app.collect(Counter);
  expect((await app.items(Counter))[0]).toMatchObject({ title: "Count 2", data: { unlocked: true } });

  expect(await app.post(Notes, [FERRY])).toEqual({ stored: 0 });
  expect(await app.post(Brief, [{ key: "purged", title: "Purged", publishedAt: "2026-01-01" }])).toEqual({ stored: 0 });
  expect(await app.post(Brief, [{ key: "purged", title: "Purged, and news again" }])).toEqual({ stored: 1 });
  await expectUndoableDeletion(app, Notes);
  if (hasTrash) await expectTrash(app, Trips);

  expect(Ledger.backlog).toBe(3);
  clock.advance(DAY);
  await app.idle();
  expect(JSON.stringify(app.logged)).toContain("Ledger: Night ferry returns, Tram delayed, Tide at 3.2 m");
}
