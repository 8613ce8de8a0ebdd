import { randomBytes } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { POSTGRES, runSql } from "../support/database";
import { DAY, fakeClock } from "../support/fake-clock";
import { installRecorder } from "../support/recorder";
import { rss, serve } from "../support/site";

const notesCalled = (...titles) => titles.map((title) => ({ key: title, title, text: `About the ${title}` }));
const many = (count) => Array.from({ length: count }, (_, index) => ({ key: `k${index}`, title: `Entry ${index}` }));
const trashOf = (app) => app.list("/trash");
const restore = (app, entry) => app.api("POST", `/trash/${entry.id}/restore`);
const idOf = async (app, q) => (await app.list("/items", { q }))[0].id;
const rowsIn = async (app, table) => Number((await runSql(app, `SELECT count(*) AS n FROM "${table}"`))[0].n);

/** Everything that a script can read about items. */
async function everythingShown(app, panel) {
  const text = async (path) => (await app.request(path)).text();
  const sql = (query) => app.api("POST", "/sql", { query });
  return {
    items: await app.list("/items", { bodies: true }),
    panel: await app.titles({ display: panel.id }),
    found: await app.titles({ q: "about" }),
    starred: await app.titles({ q: "is:starred" }),
    unread: await app.api("GET", "/unread"),
    status: await app.api("GET", "/status"),
    exported: await text("/api/v1/export/items?format=jsonl"),
    itemView: await sql("SELECT id, title, text FROM items ORDER BY id"),
    providerView: await sql("SELECT id, name, items, unread FROM providers ORDER BY id"),
    runView: await sql("SELECT id, status FROM runs ORDER BY id"),
  };
}

test("a deleted item is in no list, count, search, export or view, and comes back as it was", async () => {
  await using app = await startApp();
  const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.map(notes, panel, "about");
  await app.post(notes, notesCalled("tram"));
  const without = await everythingShown(app, panel);
  await app.post(notes, [{ ...notesCalled("ferry")[0], html: "<p>Deck</p>", tags: ["sea"], data: { knots: 12 } }]);
  const id = await idOf(app, "ferry");
  await app.api("PATCH", `/items/${id}`, { starred: true });
  const whole = await everythingShown(app, panel);
  using stream = await app.watch(panel);

  expect((await app.request(`/api/v1/items/${id}`, { method: "DELETE" })).status).toBe(204);
  expect(await everythingShown(app, panel)).toEqual(without);
  await expect(app.api("GET", `/items/${id}`)).rejects.toMatchObject({ status: 404 });
  const [entry] = await trashOf(app);
  expect(entry).toEqual({
    id: entry.id,
    kind: "item",
    name: "ferry",
    items: 1,
    providerId: notes.id,
    deletedAt: expect.any(String),
  });

  expect(await restore(app, entry)).toEqual(entry);
  expect(await everythingShown(app, panel)).toEqual(whole);
  expect(await trashOf(app)).toEqual([]);
  await expect(restore(app, entry)).rejects.toMatchObject({ status: 404 });
  await expect.poll(() => [stream.of("remove"), stream.titles()]).toEqual([[{ ids: [id] }], ["ferry"]]);
});

test("a deleted provider comes back with its ids, marks, secrets, state, mappings, tokens and runs", async () => {
  await using app = await startApp();
  await app.install(
    "safe",
    `mode: "manual", config: z.object({ word: secret() }),
    receive: (_, { config, state }) => [{ title: config.word + " " + (state.count = (state.count ?? 0) + 1) }]`,
  );
  const panel = await app.addDisplay("list");
  const without = await everythingShown(app, panel);
  const folder = await app.api("POST", "/folders", { name: "Home" });
  const safe = await app.addProvider("safe", { word: "swordfish" }, { name: "Safe", folderId: folder.id });
  const knock = () => app.send(new URL(safe.receiveUrl).pathname, { method: "POST" });
  await app.map(safe, panel, "-Entry");
  const { token } = await app.api("POST", "/tokens", { name: "Door", scope: "publish", providerId: safe.id });
  const postWithToken = () =>
    app.request(`/api/v1/providers/${safe.id}/items`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ items: [] }),
    });
  await knock();
  await app.post(safe, notesCalled("ferry", "tram"));
  await app.post(safe, many(1000));
  await app.api("PATCH", `/items/${await idOf(app, "ferry")}`, { starred: true, read: true });
  const setUp = async () => [await app.provider(safe), await app.list("/mappings"), await app.runs(safe)];
  const [whole, before] = [await everythingShown(app, panel), await setUp()];
  expect(await app.query("trash.providerContents", { id: safe.id })).toEqual({ items: 1003, starred: 1 });

  expect((await app.request(`/api/v1/providers/${safe.id}`, { method: "DELETE" })).status).toBe(204);
  expect(await everythingShown(app, panel)).toEqual(without);
  expect([await app.list("/mappings"), await app.list("/tokens")]).toEqual([[], []]);
  expect([(await knock()).status, (await postWithToken()).status]).toEqual([404, 401]);
  await expect(app.provider(safe)).rejects.toMatchObject({ status: 404 });
  const [entry] = await trashOf(app);
  expect(entry).toMatchObject({ kind: "provider", name: "Safe", items: 1003, providerId: safe.id });

  await app.restart();
  expect(await restore(app, entry)).toEqual(entry);
  expect(await everythingShown(app, panel)).toEqual(whole);
  expect(await setUp()).toEqual(before);
  expect((await postWithToken()).status).toBe(200);
  await knock();
  expect(await app.titles({ q: "swordfish" })).toEqual(["swordfish 2", "swordfish 1"]);
  expect([await rowsIn(app, "Trash"), await rowsIn(app, "TrashedItem")]).toEqual([0, 0]);
});

test("deleting a listener stops it and restoring starts it again, and a paused provider comes back paused", async () => {
  let connections = 0;
  await using site = await serve((request) => {
    connections++;
    request.socket.on("close", () => connections--);
  });
  await using app = await startApp();
  await app.install("ear", `mode: "manual", async listen({ fetch }) { await fetch("${site.url}"); }`);
  const [ear, resting] = [await app.addProvider("ear"), await app.addProvider("manual", {}, { paused: true })];
  await expect.poll(() => connections).toBe(1);

  for (const { id } of [ear, resting]) await app.api("DELETE", `/providers/${id}`);
  await expect.poll(() => connections).toBe(0);
  for (const entry of await trashOf(app)) await restore(app, entry);
  await expect.poll(() => connections).toBe(1);
  expect(await app.provider(resting)).toMatchObject({ paused: true });
});

test("a restore says what could not come back", async () => {
  await using app = await startApp();
  const folder = await app.api("POST", "/folders", { name: "Home" });
  const notes = await app.addProvider("manual", {}, { name: "Notes", folderId: folder.id });
  const [gone, kept] = [await app.addDisplay("list"), await app.addDisplay("list")];
  for (const panel of [gone, kept]) await app.map(notes, panel);
  for (const path of [`/providers/${notes.id}`, `/folders/${folder.id}`, `/displays/${gone.id}`])
    await app.api("DELETE", path);

  const { warnings } = await restore(app, (await trashOf(app))[0]);
  expect(warnings).toEqual([expect.stringContaining("in no folder"), expect.stringContaining("mapping is gone")]);
  expect(await app.provider(notes)).toMatchObject({ folderId: null });
  expect(await app.list("/mappings")).toMatchObject([{ displayId: kept.id }]);
});

test("a provider runs again if its plugin was registered anew while it was in the trash", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await app.install("ear", `mode: "manual", listen: () => forever`);
  await app.install("eye", `mode: "scheduled", collect: () => []`);
  const [ear, eye] = [await app.addProvider("ear"), await app.addProvider("eye", {}, { schedule: "1h" })];
  await app.finished(eye.run);
  for (const { plugin } of [ear, eye]) await app.api("DELETE", `/plugins/${plugin}/registration`);
  clock.advance(DAY);
  for (const provider of [ear, eye]) {
    await expect.poll(async () => (await app.engine.store.read.provider(provider.id)).nextRunAt).toBe(null);
    await app.api("DELETE", `/providers/${provider.id}`);
    await app.api("PUT", `/plugins/${provider.plugin}/registration`);
  }

  for (const entry of await trashOf(app)) await restore(app, entry);
  await expect.poll(async () => (await app.provider(ear)).run.status).toBe("running");
  await expect.poll(async () => (await app.runs(eye)).map(({ status }) => status)).toEqual(["succeeded", "succeeded"]);
});

test("a restore says that the provider's plugin cannot run, or that its secrets cannot be read", async () => {
  await using app = await startApp();
  await app.install("safe", `mode: "manual", config: z.object({ word: secret() }), receive: () => []`);
  const safe = await app.addProvider("safe", { word: "swordfish" });
  await app.api("DELETE", `/providers/${safe.id}`);
  await app.api("DELETE", "/plugins/safe/registration");
  await app.restart({ INFOAGG_SECRET: "another secret, which is long enough to be accepted" });

  expect((await restore(app, (await trashOf(app))[0])).warnings).toEqual([
    expect.stringContaining('The plugin "safe" is not registered'),
    expect.stringContaining("cannot be decrypted"),
  ]);
});

test("a restore names a provider that has taken over its topic, URL or name", async () => {
  await using app = await startApp();
  const publish = () => app.request("/ntfy/alerts", { method: "POST", body: "Message" });
  const addFeed = (name) => app.addProvider("feed", { url: "http://127.0.0.1/feed" }, { name });
  await publish();
  const topic = (await app.list("/providers")).find(({ name }) => name === "alerts");
  await addFeed("Older twin");
  const [feed, notes] = [await addFeed("News"), await app.addProvider("manual", {}, { name: "Diary" })];
  for (const { id } of [notes, feed, topic]) await app.api("DELETE", `/providers/${id}`);
  await publish();
  await addFeed("News again");
  for (const name of ["Diary", "Recipes"]) await app.addProvider("manual", {}, { name });

  const warnings = [];
  for (const entry of await trashOf(app)) warnings.push((await restore(app, entry)).warnings);
  expect(warnings).toEqual([
    [expect.stringMatching(/"alerts".* the same ntfy topic/)],
    [expect.stringMatching(/"News again".* the same URL/)],
    [expect.stringMatching(/"Diary".* the same name/)],
  ]);
  await publish();
  expect(await app.items(topic)).toHaveLength(2);
});

test("collecting does not bring a deleted item back, even with a new date or after the trash is emptied", async () => {
  let entry = { guid: "a", title: "First", pubDate: new Date().toUTCString() };
  await using site = await serve((_, response) => response.end(rss("News", [entry])));
  await using app = await startApp();
  const feed = await app.addProvider("feed", { url: site.url });
  await app.collect(feed);
  await app.api("DELETE", `/items/${await idOf(app, "first")}`);
  await app.api("DELETE", "/trash");

  entry = { guid: "a", title: "First, edited", pubDate: new Date(Date.now() + DAY).toUTCString() };
  expect(await app.collect(feed)).toMatchObject({ status: "succeeded", stored: 0 });
  expect(await app.items(feed)).toEqual([]);
});

test("a post of a deleted key with other content is a new item, and restoring the old one keeps both", async () => {
  await using app = await startApp();
  const monitor = await app.addProvider("manual");
  await app.post(monitor, [{ key: "disk", title: "Disk 91% full" }]);
  const id = await idOf(app, "disk");
  await app.api("DELETE", `/items/${id}`);

  expect(await app.post(monitor, [{ key: "disk", title: "Disk 91% full" }])).toEqual({ stored: 0 });
  expect(await app.post(monitor, [{ key: "disk", title: "Disk 100% full" }])).toEqual({ stored: 1 });
  expect((await restore(app, (await trashOf(app))[0])).warnings).toEqual([expect.stringContaining(`"disk#${id}"`)]);
  expect(await app.items(monitor)).toMatchObject([
    { key: "disk", title: "Disk 100% full" },
    { id, key: `disk#${id}`, title: "Disk 91% full" },
  ]);
});

test("what is in the trash is not delivered, and a restore sends only what had not been", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay("recorder")];
  await app.map(notes, display);
  await app.post(notes, notesCalled("sent"));
  await app.idle();
  recorder.status = 429;
  await app.post(notes, notesCalled("ferry", "tram"));
  await expect.poll(async () => (await app.display(display)).nextAttemptAt).toBeTruthy();

  for (const q of ["sent", "ferry"]) await app.api("DELETE", `/items/${await idOf(app, q)}`);
  expect(await app.display(display)).toMatchObject({ backlog: 1 });
  recorder.status = 200;
  await app.api("POST", `/displays/${display.id}/retry`);
  await app.idle();
  expect(recorder.titles()).toEqual(["sent", "tram"]);

  for (const entry of await trashOf(app)) await restore(app, entry);
  await app.idle();
  expect(recorder.titles()).toEqual(["sent", "tram", "ferry"]);
});

test("an item that is deleted from a batch that is being sent in parts is sent once when it is restored", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay("recorder")];
  await app.map(notes, display);
  recorder.status = ({ items }) => (items.length > 2 ? 400 : 429);
  await app.post(notes, notesCalled("ferry", "tram", "bus", "train"));
  await expect.poll(async () => (await app.display(display)).nextAttemptAt).toBeTruthy();

  for (const q of ["train", "tram", "ferry"]) await app.api("DELETE", `/items/${await idOf(app, q)}`);
  await restore(app, (await trashOf(app))[0]);
  recorder.status = 200;
  await app.api("POST", `/displays/${display.id}/retry`);
  await app.idle();
  expect(recorder.titles()).toEqual(["ferry", "bus"]);

  for (const entry of await trashOf(app)) await restore(app, entry);
  await app.idle();
  expect(recorder.titles()).toEqual(["ferry", "bus", "tram", "train"]);
});

test("an item waits for its provider to be restored, and is destroyed with it", async () => {
  await using app = await startApp();
  const [notes, other] = [await app.addProvider("manual", {}, { name: "Notes" }), await app.addProvider("manual")];
  await app.post(notes, notesCalled("ferry", "tram"));
  await app.post(other, notesCalled("bus"));
  for (const q of ["bus", "ferry"]) await app.api("DELETE", `/items/${await idOf(app, q)}`);
  await app.api("DELETE", `/providers/${notes.id}`);
  const [provider, ferry, bus] = await trashOf(app);
  expect([provider.name, ferry.name, bus.name]).toEqual(["Notes", "ferry", "bus"]);

  await expect(restore(app, ferry)).rejects.toMatchObject({ status: 409, message: expect.stringContaining("Notes") });
  await app.api("DELETE", `/trash/${provider.id}`);
  expect(await trashOf(app)).toEqual([bus]);
  expect([await rowsIn(app, "TrashedItem"), await rowsIn(app, "Tombstone")]).toEqual([1, 1]);
  await expect(app.api("DELETE", `/trash/${provider.id}`)).rejects.toMatchObject({ status: 404 });
});

test("the trash keeps things for 30 days", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const notes = await app.addProvider("manual");
  await app.post(notes, notesCalled("ferry", "tram"));
  await app.api("DELETE", `/items/${await idOf(app, "ferry")}`);
  clock.advance(DAY);
  await app.api("DELETE", `/items/${await idOf(app, "tram")}`);

  clock.advance(29.5 * DAY);
  await expect.poll(async () => (await trashOf(app)).map(({ name }) => name)).toEqual(["tram"]);
  await expect.poll(() => rowsIn(app, "TrashedItem")).toBe(1);
});

test("a move that was interrupted is finished at the next start", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  for (const batch of [many(1000), notesCalled("ferry")]) await app.post(notes, batch);
  const items = await app.items(notes);

  const id = await app.engine.store.write.beginTrashingProvider(notes.id);
  await app.engine.store.write.advanceTrash(id);
  await app.restart();
  await expect.poll(() => trashOf(app)).toMatchObject([{ id, items: 1001 }]);

  await app.engine.store.write.beginRestoring(id);
  await app.engine.store.write.advanceTrash(id);
  await app.restart();
  await expect.poll(async () => (await app.provider(notes)).paused).toBe(false);
  expect(await app.items(notes)).toEqual(items);
});

test("a provider reaches the trash although posts to it keep coming", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  const id = await app.engine.store.write.beginTrashingProvider(notes.id);
  await app.post(notes, notesCalled("ferry"));
  await app.engine.store.write.advanceTrash(id);

  await expect(app.post(notes, notesCalled("tram"))).rejects.toMatchObject({ status: 404 });
  expect(await trashOf(app)).toMatchObject([{ id, items: 1 }]);
});

test.each([["/trash/"], ["/trash?id=1"], ["/trash", { id: 1 }]])(
  "DELETE %s with the body %j may mean one entry, and does not empty the trash",
  async (path, body) => {
    await using app = await startApp();
    await app.api("DELETE", `/providers/${(await app.addProvider("manual")).id}`);

    await expect(app.api("DELETE", path, body)).rejects.toMatchObject({ status: 400 });
    expect(await trashOf(app)).toHaveLength(1);
  },
);

test("emptying the trash returns the space to the disk", async () => {
  await using app = await startApp();
  async function storedBytes() {
    await app.restart();
    if (!POSTGRES) return statSync(join(app.dataDir, "infoagg.db")).size;
    return Number((await runSql(app, "SELECT pg_database_size(current_database()) AS n"))[0].n);
  }
  const notes = await app.addProvider("manual");
  const empty = await storedBytes();
  await app.post(
    notes,
    Array.from({ length: 1000 }, () => ({ text: randomBytes(5000).toString("hex") })),
  );
  const used = (await storedBytes()) - empty;

  await app.api("DELETE", `/providers/${notes.id}`);
  await app.api("DELETE", "/trash");
  expect((await storedBytes()) - empty).toBeLessThan(used / 4);
});

test("when a reader app deletes a folder that was mapped, a notice names the displays that lose it", async () => {
  await using app = await startApp();
  const pager = await app.addDisplay("toasts", {}, { name: "Pager" });
  const folder = await app.api("POST", "/folders", { name: "Outages" });
  await app.api("POST", "/folders", { name: "Comics" });
  await app.api("POST", "/mappings", { displayId: pager.id, folderId: folder.id, filter: "down" });

  await app.request("/greader/reader/api/0/disable-tag?s=user/-/label/Outages&s=user/-/label/Comics", {
    method: "POST",
    headers: { authorization: `GoogleLogin auth=${TOKEN}` },
  });
  expect(await app.list("/folders")).toEqual([]);
  expect(await app.items(await app.system())).toMatchObject([
    { title: "A reader app deleted the folder Outages", text: expect.stringContaining("Pager, with the filter down") },
  ]);
});
