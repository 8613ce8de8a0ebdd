import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { rss, serve } from "../support/site";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

test("every field of a posted item comes back, with its date in UTC", async () => {
  const notes = await app.addProvider("manual");
  const given = {
    ...{
      key: "k",
      title: "Title",
      summary: "Summary",
      text: "Text",
      html: "<p>Html</p>",
      url: "https://example.com/a",
    },
    ...{ author: "Ada", source: "Site", originator: "Script", tags: ["a", "b"], data: { price: 1.5, list: [null] } },
    attachments: [{ url: "https://example.com/a.mp3", type: "audio/mpeg" }],
  };
  expect(await app.post(notes, [{ ...given, publishedAt: "2026-01-31T10:00:00+02:00" }])).toEqual({ stored: 1 });
  const [{ id }] = await app.items(notes);
  expect(await app.api("GET", `/items/${id}`)).toMatchObject({
    ...given,
    ...{ publishedAt: "2026-01-31T08:00:00.000Z", providerId: notes.id, provider: { name: "Notes", plugin: "manual" } },
    ...{ read: false, starred: false },
  });
});

test("a posted item with no key is always new, even with the same link", async () => {
  const notes = await app.addProvider("manual");
  const note = { title: "Same", url: "https://example.com/same" };
  expect(await app.post(notes, [note, note])).toEqual({ stored: 2 });
  expect(await app.post(notes, [note])).toEqual({ stored: 1 });
});

test("a changed item is updated in place, and keeps its id and marks", async () => {
  const notes = await app.addProvider("manual");
  await app.post(notes, [{ key: "a", title: "Before", text: "old words" }]);
  const [before] = await app.items(notes);
  await app.api("PATCH", `/items/${before.id}`, { read: true, starred: true });

  expect(await app.post(notes, [{ key: "a", title: "After" }])).toEqual({ stored: 0 });
  const [after, ...others] = await app.items(notes);
  expect(others).toEqual([]);
  expect(after).toMatchObject({
    id: before.id,
    title: "After",
    read: true,
    starred: true,
    receivedAt: before.receivedAt,
  });
  expect(after.text).toBeUndefined();
});

test("two providers may use the same key", async () => {
  for (const provider of [await app.addProvider("manual"), await app.addProvider("manual")]) {
    expect(await app.post(provider, [{ key: "shared", title: "One" }])).toEqual({ stored: 1 });
  }
});

test("the same keys posted at once are stored once", async () => {
  const notes = await app.addProvider("manual");
  const items = Array.from({ length: 50 }, (_, index) => ({ key: `k${index}`, title: `Item ${index}` }));
  const answers = await Promise.all(Array.from({ length: 8 }, () => app.post(notes, items)));
  expect(answers.reduce((sum, { stored }) => sum + stored, 0)).toBe(50);
  expect(await app.items(notes)).toHaveLength(50);
});

test.each([
  [{}, "items.1", /none of an item's fields/],
  ["text", "items.1", /must be an object/],
  [{ title: 5 }, "items.1.title", /must be text/],
  [{ title: "x", publishedAt: "03/04/2026" }, "items.1.publishedAt", /"03\/04\/2026" is not a date/],
  [{ title: "x", publishedAt: "2026-02-30" }, "items.1.publishedAt", /is not a date/],
  [{ title: "x", tags: "a,b" }, "items.1.tags", /list/],
  [{ text: "x".repeat(6_000_000) }, "items.1", /at most 5 MB/],
  [{ data: JSON.parse(`${"[".repeat(100)}${"]".repeat(100)}`) }, "items.1.data", /nested/],
])(
  "bad item %# is rejected with its field and cause, and no other item of the post is saved",
  async (bad, field, cause) => {
    const notes = await app.addProvider("manual");
    const error = await app.post(notes, [{ title: "Good" }, bad]).catch((thrown) => thrown);
    expect(error).toMatchObject({ status: 400, fields: { [field]: expect.stringMatching(cause) } });
    expect(error.message).toContain(field);
    expect(await app.items(notes)).toEqual([]);
  },
);

test("characters that no database takes are dropped, and the rest is kept", async () => {
  const notes = await app.addProvider("manual");
  await app.post(notes, [{ title: "a\0b\ud800c 🙂 \\u0000", data: { note: "x\0y" } }]);
  expect(await app.items(notes)).toMatchObject([{ title: "abc 🙂 \\u0000", data: { note: "xy" } }]);
});

test("lists are newest first by the earlier of published and received, and page with no gap", async () => {
  const notes = await app.addProvider("manual");
  await app.post(notes, [
    { title: "next century", publishedAt: "2126-01-01" },
    { title: "old", publishedAt: "1969-07-20" },
    { title: "twin 1", publishedAt: "2020-01-01" },
    { title: "twin 2", publishedAt: "2020-01-01" },
  ]);
  await app.post(notes, [{ title: "undated" }]);
  expect(await app.titles({ provider: notes.id, limit: 1 })).toEqual([
    "undated",
    "next century",
    "twin 2",
    "twin 1",
    "old",
  ]);
});

test("a measurement of a series is stored as read", async () => {
  const quotes = await app.addProvider("manual");
  await app.post(quotes, [{ series: "ACME", data: { price: 3 } }]);
  expect(await app.items(quotes)).toMatchObject([{ series: "ACME", read: true }]);
});

test("the id of a deleted item is never used again", async () => {
  const first = await app.addProvider("manual");
  await app.post(first, [{ title: "Gone" }]);
  const [gone] = await app.items(first);
  await app.api("DELETE", `/providers/${first.id}`);
  const second = await app.addProvider("manual");
  await app.post(second, [{ title: "New" }]);
  expect((await app.items(second))[0].id).toBeGreaterThan(gone.id);
  await expect(app.api("GET", `/items/${gone.id}`)).rejects.toMatchObject({ status: 404 });
});

test("a feed is collected in a worker, named after itself, and fetched with a conditional request the next time", async () => {
  await using site = await serve((request, response) => {
    if (request.headers["if-none-match"] === '"1"') response.writeHead(304).end();
    else
      response.setHeader("etag", '"1"').end(
        rss("Harbour News", [
          { guid: "b", title: "Second" },
          { guid: "a", title: "First" },
        ]),
      );
  });
  const feed = await app.addProvider("feed", { url: site.url });
  expect(await app.collect(feed)).toMatchObject({ status: "succeeded", stored: 2 });
  expect(await app.collect(feed)).toMatchObject({ status: "succeeded", stored: 0 });
  expect(site.requests[1].headers["if-none-match"]).toBe('"1"');
  expect(await app.provider(feed)).toMatchObject({ name: "Harbour News", health: "active" });
  expect(await app.titles({ provider: feed.id })).toEqual(["Second", "First"]);
});

test.each([{}, { summary: "", text: " ", html: "" }, { html: "<p>&nbsp;</p><br/>" }])(
  "a collected item that comes again with the empty body %j keeps the stored one",
  async (empty) => {
    const body = { summary: "In short", text: "At length", html: "<p>At <b>length</b></p>" };
    let entry = { key: "a", title: "Ferry", ...body };
    await using site = await serve((_, response) => response.end(JSON.stringify([entry])));
    await using app = await startApp();
    await app.install("relay", `mode: "scheduled", collect: async ({ fetch }) => (await fetch("${site.url}")).json()`);
    const provider = await app.addProvider("relay");
    await app.collect(provider);
    const before = await app.items(provider);

    entry = { key: "a", title: "Ferry", ...empty };
    await app.collect(provider);
    expect(await app.items(provider)).toEqual(before);

    entry = { ...entry, title: "Night ferry" };
    await app.collect(provider);
    expect(await app.list("/items", { q: "night length", bodies: true })).toMatchObject([
      { title: "Night ferry", excerpt: "In short", ...body },
    ]);
  },
);

test("a script can clear a body by posting", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  await app.post(notes, [{ key: "a", title: "Ferry", text: "At length" }]);
  await app.post(notes, [{ key: "a", title: "Ferry" }]);
  expect((await app.items(notes))[0]).not.toHaveProperty("text");
});

test("a changed item leaves the displays whose filters it no longer matches, also on a replay", async () => {
  await using app = await startApp();
  const monitor = await app.addProvider("manual");
  const [firing, all] = [await app.addDisplay("list"), await app.addDisplay("list")];
  await app.map(monitor, firing, "data.state=firing");
  await app.map(monitor, all);
  using stream = await app.watch(firing);
  await app.post(monitor, [{ key: "db", data: { state: "firing" } }]);
  await app.post(monitor, [{ key: "db", data: { state: "firing", minutes: 5 } }]);
  await app.post(monitor, [{ key: "db", data: { state: "resolved" } }]);

  const leaving = [{ ids: [(await app.items(monitor))[0].id], displayIds: [firing.id] }];
  await expect.poll(() => stream.of("leave")).toEqual(leaving);
  using replay = await app.watch([], stream.events[0].id);
  await expect.poll(() => replay.of("update").length).toBe(2);
  expect(replay.of("leave")).toEqual(leaving);
  expect(replay.of("remove")).toEqual([]);
});
