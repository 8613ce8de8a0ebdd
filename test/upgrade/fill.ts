// Writes the upgrade fixtures. Each is a store with a little of every kind of data, all of which find.ts checks for.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { create } from "tar";
import { createBackup } from "@/server/backup/create";
import { startApp } from "../support/app";
import { fakeClock } from "../support/fake-clock";

export const FILLED_AT = "2026-03-02T12:00:00.000Z";

const COUNTER = `mode: "scheduled", config: z.object({ password: secret() }),
  collect({ config, state }) {
    state.count = (state.count ?? 0) + 1;
    return [{ key: crypto.randomUUID(), title: "Count " + state.count, data: { unlocked: config.password === "swordfish" } }];
  }`;

const LEDGER = `alerts: true, config: z.object({ token: secret() }),
  onItems(items, { config, log }) {
    if (config.token === "open sesame") log("Ledger: " + items.map((item) => item.title).join(", "));
  }`;

export const FERRY = {
  key: "ferry",
  title: "Night ferry returns",
  summary: "Twice a week",
  text: "The café on deck opens at midnight.",
  html: "<p>The <b>café</b> on deck opens at midnight.</p>",
  url: "https://example.com/ferry",
  author: "Harbour office",
  publishedAt: "2026-03-01T08:00:00.000Z",
  tags: ["travel"],
  attachments: [{ url: "https://example.com/timetable.pdf", type: "application/pdf" }],
  data: { price: 120 },
};

/** Fills an app with the fixture's data. Nothing in it uses the network: the feed is paused, the webhook unmapped. */
export async function fill(app) {
  const { api } = app;
  await app.install("counter", COUNTER);
  await app.install("ledger", LEDGER, "Display");
  await api("PATCH", "/preferences", { timezone: "Europe/Paris", retention: { count: 1000 } });

  const folder = await api("POST", "/folders", { name: "Harbour" });
  const notes = await app.addProvider("manual", { topic: "notes" }, { name: "Notes", folderId: folder.id });
  const counter = await app.addProvider("counter", { password: "swordfish" }, { name: "Counter" });
  const timetable = { schedule: "0 7 * * 1-5", timezone: "Asia/Tokyo", paused: true };
  await app.addProvider("feed", { url: "https://example.com/feed.xml" }, { name: "News", ...timetable });

  const dashboard = await api("POST", "/dashboards", { name: "Travel" });
  const place = { x: 1, y: 2, w: 4, h: 6 };
  const panel = await app.addDisplay("list", {}, { name: "Trips", dashboardId: dashboard.id, place });
  await api("POST", "/mappings", { displayId: panel.id, folderId: folder.id, filter: "tag:travel" });
  await app.addDisplay("webhook", { url: "https://example.com/hook", secret: "signed" }, { name: "Hook" });
  // The ledger's digest is not due until the next morning, so the fixture has pending deliveries.
  const timing = { digest: { every: "day", at: "08:00" } };
  await app.map(notes, await app.addDisplay("ledger", { token: "open sesame" }, { name: "Ledger", timing }));

  await app.post(notes, [FERRY, { key: "tram", title: "Tram delayed" }]);
  await app.post(notes, [{ key: "tide", title: "Tide at 3.2 m", series: "tide", data: { value: 3.2 } }]);
  const idOf = async (q) => (await app.list("/items", { q }))[0].id;
  await api("PATCH", `/items/${await idOf("ferry")}`, { starred: true });
  await api("PATCH", `/items/${await idOf("tram")}`, { read: true });
  await app.collect(counter);

  const brief = await app.addProvider("manual", {}, { name: "Brief", retention: { count: 1 } });
  await app.post(brief, [{ key: "purged", title: "Purged", publishedAt: "2026-01-01" }]);
  await app.post(brief, [{ key: "kept", title: "Kept" }]);
  await api("POST", "/purge");

  const attic = await app.addProvider("counter", { password: "swordfish" }, { name: "Attic", folderId: folder.id });
  await app.collect(attic);
  await app.map(attic, panel, "count");
  await api("DELETE", `/providers/${attic.id}`);
  await app.post(brief, [{ ...FERRY, key: "deleted", title: "Deleted" }]);
  await api("DELETE", `/items/${await idOf("deleted")}`);
}

export async function writeFixture(file) {
  await using app = await startApp({ clock: fakeClock(FILLED_AT) });
  await fill(app);
  await createBackup(app, file);
}

/** Writes an archive with a pg_dump, the secret key and the plugins. A backup would not do, as it is always SQLite. */
export async function writePostgresFixture(file, url) {
  await using app = await startApp({ clock: fakeClock(FILLED_AT), env: { DATABASE_URL: url } });
  await fill(app);
  const dump = execFileSync("pg_dump", ["--inserts", "--no-owner", url], { encoding: "utf8" });
  // Removing psql's backslash commands lets any client run the dump.
  writeFileSync(join(app.dataDir, "dump.sql"), dump.replace(/^\\.*$/gm, ""));
  await create({ file, cwd: app.dataDir, gzip: true, portable: true }, ["dump.sql", "secret.key", "plugins"]);
}
