import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";

let app;
beforeAll(async () => {
  app = await startApp();
  const news = await app.addProvider("manual", {}, { name: "Harbour News" });
  const shop = await app.addProvider("manual", {}, { name: "Shop" });
  await app.post(news, [
    {
      key: "cafe",
      title: "Café opens",
      author: "Zoë Adams",
      html: '<p class="lead">Strong <b>co</b>ffee</p><p>daily</p>',
      publishedAt: "2026-01-31T00:00:00Z",
      tags: ["Food & Drink"],
    },
    { key: "tokyo", title: "今日は東京で会議", text: "北京欢迎你", publishedAt: "2026-01-30T23:59:59Z", tags: ["C++"] },
    { key: "ferry", title: "Night ferry", summary: "It opens late", text: "coffee on board", tags: ["food", "c"] },
  ]);
  await app.post(shop, [
    { key: "dear", title: "Kettle", data: { price: 120, stock: { left: 0 }, state: "sold out", sale: true } },
    { key: "cheap", title: "Cup", data: { price: 9.5, sale: false } },
    { key: "odd", title: "Spoon", data: { price: "200" } },
  ]);
  const ferry = (await app.items(news)).find(({ key }) => key === "ferry");
  await app.api("PATCH", `/items/${ferry.id}`, { read: true, starred: true });
});
afterAll(() => app.close());

test.each([
  ["CAFE", "cafe"],
  ["coffee opens", "ferry cafe"],
  ['"strong coffee"', "cafe"],
  ['"coffee strong"', ""],
  ['"late coffee"', ""],
  ["cof*", "ferry cafe"],
  ["cof", ""],
  ["lead OR class OR p", ""],
  ["coffee -night", "cafe"],
  ["kettle OR cup OR coffee board", "cheap dear ferry"],
  ["(kettle OR coffee) -(daily OR board)", "dear"],
  ["東京", "tokyo"],
  ["欢迎", "tokyo"],
  ["京東", ""],
  ["title:opens", "cafe"],
  ['author:"zoe adams"', "cafe"],
  ["tag:food", "ferry"],
  ['tag:"food & drink"', "cafe"],
  ["tag:c++", "tokyo"],
  ["provider:harb* is:unread", "cafe tokyo"],
  ["is:starred", "ferry"],
  ["after:2026-01-31 before:2026-02-01", "cafe"],
  ["before:2026-01-31", "tokyo"],
  ["data.price>100", "dear"],
  ["data.price<=9.5 OR data.stock.left=0", "cheap dear"],
  ['data.state="sold out"', "dear"],
  ["data.sale=false", "cheap"],
  ["provider:shop -data.price>100", "odd cheap"],
])("%s finds: %s", async (q, keys) => {
  expect((await app.list("/items", { q, limit: 2 })).map(({ key }) => key).join(" ")).toBe(keys);
});

test("a syntax error is reported with its position, in a search and in a mapping", async () => {
  const panel = await app.addDisplay("list");
  const notes = await app.addProvider("manual");
  await expect(app.titles({ q: "a (b" })).rejects.toThrow("q: This bracket is never closed (at character 3)");
  await expect(app.map(notes, panel, "a (b")).rejects.toMatchObject({
    status: 400,
    fields: { filter: expect.any(String) },
  });
  expect(await app.query("mappings.preview", { filter: "a (b" })).toEqual({
    error: { reason: "This bracket is never closed", position: 2 },
  });
});

test("a changed item is found by its new words, and no longer by its old ones", async () => {
  const notes = await app.addProvider("manual");
  await Promise.all(["walrus", "narwhal"].map((title) => app.post(notes, [{ key: "a", title }])));
  await app.post(notes, [{ key: "a", title: "manatee" }]);
  expect(await app.titles({ q: "walrus OR narwhal" })).toEqual([]);
  expect(await app.titles({ q: "manatee" })).toEqual(["manatee"]);
});

const word = fc.constantFrom(
  "tide",
  "Tide",
  "tides",
  "café",
  "CAFE",
  "straße",
  "strasse",
  "東京",
  "京都",
  "東",
  "ガイド",
  "Ωμέγα",
  "b",
  "x-ray",
  "42",
  "and",
  "NOT",
  "near",
  "x".repeat(130),
);
const text = fc
  .array(fc.tuple(word, fc.constantFrom(" ", ", ", "", "\n")), { maxLength: 5 })
  .map((parts) => parts.flat().join(""));
const value = fc.constantFrom(0, 1, 1.5, -2, 1e21, "1", "up", true, false, null, [1], { b: 1 });
const item = fc.record(
  {
    title: text.map((title) => `${title}.`),
    author: text,
    summary: text,
    text,
    html: fc
      .tuple(word, text, text)
      .map(([hidden, a, b]) => `<p title="${hidden}">${a}<b>${b}</b></p><script>${hidden}</script>`),
    tags: fc.array(fc.oneof(word, fc.constantFrom("🙂", "c++", "a b")), { maxLength: 2 }),
    publishedAt: fc.constantFrom("2026-01-30T23:59:59.999Z", "2026-01-31", "2026-02-01T12:00Z", "0099-01-01"),
    data: fc.oneof(value, fc.record({ a: value })),
    series: fc.constant("s"),
  },
  { requiredKeys: ["title"] },
);

const phrase = fc.tuple(
  fc.constantFrom("", "", "title:", "author:", "tag:"),
  fc.oneof(
    word,
    fc.tuple(word, word).map(([a, b]) => `"${a} ${b}"`),
  ),
  fc.constantFrom("", "", "*"),
);
const term = fc.oneof(
  { weight: 3, arbitrary: phrase.map((parts) => parts.join("")) },
  fc.constantFrom(
    "is:unread",
    "is:read",
    "is:starred",
    "after:2026-01-31",
    "before:2026-01-31",
    "provider:alpha",
    "provider:3",
    "tag:🙂",
    "ti*",
  ),
  fc.constantFrom(
    "data.a>1",
    "data.a<=1",
    "data.a!=1",
    "data.a=1",
    'data.a="1"',
    "data.a!=up",
    "data.a=true",
    "data.a!=true",
    "data.a.b>=1",
    "data.a.0=1",
  ),
);
const { query } = fc.letrec((tie) => ({
  query: fc.oneof(
    { maxDepth: 3 },
    term,
    tie("query").map((part) => `-(${part})`),
    fc.tuple(tie("query"), fc.constantFrom(" ", " OR "), tie("query")).map((parts) => `(${parts.join("")})`),
  ),
}));

test("a query means the same in live routing, in a panel's history and in a search", async () => {
  await using fresh = await startApp();
  const providers = [
    await fresh.addProvider("manual", {}, { name: "Alpha one" }),
    await fresh.addProvider("manual", {}, { name: "Beta" }),
  ];
  const panels = [];
  for (const filter of fc.sample(query, { seed: 4, numRuns: 250 })) {
    const panel = await fresh.addDisplay("list");
    await fresh.api("POST", "/mappings", { displayId: panel.id, filter });
    panels.push({ ...panel, filter });
  }
  using stream = await fresh.watch();
  for (const [seed, provider] of providers.entries())
    await fresh.post(provider, fc.sample(item, { seed, numRuns: 40 }));
  await expect.poll(() => stream.of("item").length).toBe(80);

  const ids = (items) => items.map(({ id }) => id).sort((a, b) => a - b);
  // A filter that matches everything or nothing proves little, so most must match only some of the items.
  let selectiveFilters = 0;
  for (const { id, filter } of panels) {
    const live = ids(stream.of("item").filter(({ displayIds }) => displayIds.includes(id)));
    expect(ids(await fresh.list("/items", { display: id })), filter).toEqual(live);
    expect(ids(await fresh.list("/items", { q: filter })), filter).toEqual(live);
    if (live.length > 0 && live.length < 80) selectiveFilters++;
  }
  expect(selectiveFilters).toBeGreaterThan(125);
});
