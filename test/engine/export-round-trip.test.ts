// Importing an export of items restores them completely. These tests go through the real API and store, on either
// database.
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { postItems } from "@/server/engine/posting";
import { connect } from "@/server/store/sqlite/connect";
import { startApp } from "../support/app";
import { POSTGRES, runSql } from "../support/database";
import { DAY, fakeClock, MINUTE } from "../support/fake-clock";
import { seeded } from "../support/property";
import { serve } from "../support/site";

const FORMATS = ["csv", "jsonl"];
const FIRST_RELEASE_COLUMNS =
  "id provider key title summary text html url author source originator tags attachments data series publishedAt receivedAt read starred".split(
    " ",
  );

const clock = fakeClock();
let app;
let otherApp;
beforeAll(async () => {
  app = await startApp({ clock });
  otherApp = await startApp({ clock });
});
afterAll(() => Promise.all([app.close(), otherApp.close()]));

/** Advances the clock by just over a second, so that each step has its own time and stays within the rate limit. */
const later = () => clock.advance(1001);

async function providerWith(items = [], { on = app, name = "Notes", folderId = undefined } = {}) {
  const provider = await on.addProvider("manual", {}, { name, folderId });
  later();
  if (items.length) await on.post(provider, items);
  return provider;
}

async function exported(query, format, on = app) {
  const response = await on.request(`/api/v1/export/items?${new URLSearchParams({ ...query, format })}`);
  return Buffer.from(await response.arrayBuffer()).toString();
}

const exportOf = (provider, format, on = app) => exported({ provider: provider.id }, format, on);

async function importInto(provider, body, { on = app, query = "" } = {}) {
  later();
  return (await on.request(`/api/v1/providers/${provider.id}/import${query}`, { method: "POST", body })).json();
}

const mark = (item, marks) => app.api("PATCH", `/items/${item.id}`, marks);
/**
 * Returns the items without their id and provider, so that imported items can be compared with the originals. An item
 * with an embedded player also loses `excerpt` and `image`: an import derives them again from the sanitised HTML, in
 * which the player has become a link.
 */
const withoutPlace = (items) =>
  items.map(({ id, providerId, provider, ...item }) =>
    item.html?.includes("embedded content") ? { ...item, excerpt: undefined, image: undefined } : item,
  );
const titlesByKey = async (provider) => Object.fromEntries((await app.items(provider)).map((i) => [i.key, i.title]));
const jsonRows = (file) => file.trim().split("\n").map(JSON.parse);
const csvRows = (file) => parse(file, { columns: true, bom: true });
const NOTHING_NEW = { stored: 0, updated: 0, skipped: 0 };

/** Writes rows as a spreadsheet does: with quotes only where they are needed, and booleans in capitals. */
function savedBySpreadsheet(rows, separator = ";") {
  const cell = (text) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const cells = (row) =>
    Object.entries(row).map(([name, text]) => (name === "read" || name === "starred" ? text.toUpperCase() : text));
  return [Object.keys(rows[0]), ...rows.map(cells)].map((line) => `${line.map(cell).join(separator)}\r\n`).join("");
}

/** Returns the file without the columns that were added after the first release. */
function asFirstRelease(file, format) {
  if (format === "csv") return file.replace(/,"updatedAt".*|,"[^"]{24}",\d+,(true|false),.*/g, "");
  return jsonRows(file)
    .map((row) => JSON.stringify(Object.fromEntries(FIRST_RELEASE_COLUMNS.map((name) => [name, row[name]]))))
    .join("\n");
}

describe("whatever the items", () => {
  const pieces = [..."a '\"=+-@,;|\t\n\r\\#[{＝é\u2028\ufeff\u00a0😀", "\r\n", "e\u0301", "007", "true", "null", "'="];
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 }),
    fc.constantFrom("", "12", "-3", "TRUE", '{"a":1}', "[]", '"quoted"', "'=1+1", "''=1", "Total", "1,5"),
  );
  const markup = [
    "<p>",
    "</p>",
    "<script>x</script>",
    '<a href="/b" onclick="x">',
    '<img src="i.png">',
    "&amp;",
    "\r\n",
  ];
  const html = fc.string({
    unit: fc.constantFrom(...markup, "<iframe src='https://a.test/v'>", "=", "<"),
    maxLength: 5,
  });
  const url = fc.oneof(
    text,
    fc.constantFrom("https://a.test/story", "https://a.test/other?utm_source=x", "javascript:x"),
  );
  const date = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const fields = {
    key: fc.oneof(text, fc.constant("k".repeat(600))),
    title: text,
    summary: text,
    text,
    html,
    url,
    author: text,
    source: text,
    originator: text,
    series: text,
    tags: fc.array(text, { maxLength: 3 }),
    attachments: fc.array(fc.record({ url, type: fc.option(text), title: text }, { requiredKeys: ["url"] }), {
      maxLength: 2,
    }),
    data: fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.constantFrom({ id: 7, read: 1 }, 2 ** 60, [1e21], false)),
    publishedAt: fc.oneof(date, fc.constant(new Date("2026-01-01"))),
  };
  const item = fc
    .record(fields, { requiredKeys: [] })
    .filter((one) => Object.values(one).some((value) => value !== null && value !== ""));
  const history = fc.record({
    posts: fc.array(fc.array(item, { minLength: 1, maxLength: 60, size: "max" }), { minLength: 1, maxLength: 2 }),
    marks: fc.array(fc.record({ read: fc.boolean(), starred: fc.boolean() }), { maxLength: 4 }),
  });

  it.each([
    ["CSV", "csv", (file) => file],
    ["JSON Lines", "jsonl", (file) => file],
    ["CSV that a spreadsheet has sorted and saved", "csv", (file) => savedBySpreadsheet(csvRows(file).reverse())],
  ])("%s comes back as it was, into the same provider, another one and another store", async (_, format, save) => {
    const property = fc.asyncProperty(history, async ({ posts, marks }) => {
      const source = await providerWith();
      for (const items of posts) {
        later();
        await app.post(source, items);
      }
      for (const [index, one] of (await app.items(source)).slice(0, marks.length).entries())
        await mark(one, marks[index]);
      const original = await app.items(source);
      const file = save(await exportOf(source, format));

      expect(await importInto(source, file)).toMatchObject({ ...NOTHING_NEW, isExport: true, notes: [] });
      expect(await app.items(source)).toEqual(original);

      const rowsOf = async (provider, on) => withoutPlace(jsonRows(await exportOf(provider, "jsonl", on)));
      for (const on of [app, otherApp]) {
        const copy = await providerWith([], { on, name: "Copy" });
        expect(await importInto(copy, file, { on })).toMatchObject({ stored: original.length, problems: [] });
        expect(withoutPlace(await on.items(copy))).toEqual(withoutPlace(original));
        expect(await rowsOf(copy, on)).toEqual(await rowsOf(source, app));
        expect(await importInto(copy, file, { on })).toMatchObject({ ...NOTHING_NEW, notes: [] });
      }
    });
    // Each import starts a thread, so there are few cases with many items each, and a failure is not shrunk.
    await fc.assert(property, { ...seeded(6), endOnFailure: true });
  });
});

describe.each(FORMATS)("an export as %s", (format) => {
  it("keeps the order of more items of one date than a batch holds, and their unread count", async () => {
    const items = Array.from({ length: 1300 }, (_, n) => ({ title: `Item ${n}`, publishedAt: "2026-01-01" }));
    const source = await providerWith(items.slice(0, 1000));
    await app.post(source, items.slice(1000));
    await mark((await app.items(source))[5], { read: true });
    const copy = await providerWith();
    await importInto(copy, await exportOf(source, format));
    expect(await app.titles({ provider: copy.id })).toEqual(await app.titles({ provider: source.id }));
    expect((await app.api("GET", "/unread")).providers[copy.id]).toBe(1299);
  });

  it("of the first release is recognised, and brings back all that it holds", async () => {
    const source = await providerWith([
      { key: "a", title: "=1+1", summary: "", text: " two\r\nlines ", data: "12" },
      { key: "b", title: "'=own", html: '<p onclick="x">Hi</p>', data: { id: 7 }, tags: ["x, y"] },
    ]);
    const original = await app.items(source);
    await mark(original[0], { read: true, starred: true });
    const file = asFirstRelease(await exportOf(source, format), format);
    expect(file).not.toMatch(/checksum|c[0-9a-f]{16}/);
    const expected = withoutPlace(await app.items(source));
    expect(await importInto(source, file)).toMatchObject(NOTHING_NEW);
    expect(withoutPlace(await app.items(source))).toEqual(expected);

    const copy = await providerWith();
    await importInto(copy, file);
    // The title `'=own` loses its apostrophe, because the first release's CSV does not say whether an apostrophe is
    // part of the text or was added to guard against formulas.
    if (format === "csv") expected[0].title = "=own";
    expect(withoutPlace(await app.items(copy))).toEqual(expected);
  });

  it("keeps one key of two providers apart, also if they have one name and got it at one moment", async () => {
    const { id: folderId } = await app.api("POST", "/folders", { name: `Twins ${format}` });
    const one = await providerWith([], { folderId });
    const two = await providerWith([], { folderId });
    await app.post(one, [{ key: "k", title: "One" }]);
    await app.post(two, [{ key: "k", title: "Two" }]);
    const [{ id }] = await app.items(two);
    const both = await exported({ folder: folderId }, format);
    const expected = { k: "One", [`k#${id}`]: "Two" };

    for (const files of [
      [both],
      [asFirstRelease(both, format)],
      [await exportOf(one, format), await exportOf(two, format)],
    ]) {
      const copy = await providerWith();
      for (const file of files) await importInto(copy, file);
      expect(await titlesByKey(copy)).toEqual(expected);
      for (const file of [...files, both, await exportOf(copy, format)])
        expect(await importInto(copy, file)).toMatchObject(NOTHING_NEW);
    }

    expect(await importInto(two, both)).toMatchObject({
      stored: 1,
      updated: 0,
      notes: [expect.stringContaining("same key")],
    });
    expect(await titlesByKey(two)).toMatchObject({ k: "Two" });
  });

  it("does not multiply the items of an archive that it includes", async () => {
    const { id: folderId } = await app.api("POST", "/folders", { name: `Archived ${format}` });
    await providerWith([{ key: "k", title: "One" }], { folderId });
    await providerWith([{ key: "k", title: "Two" }], { folderId });
    const archive = await providerWith([], { folderId, name: "Archive" });
    expect(await importInto(archive, await exported({ folder: folderId }, format))).toMatchObject({ stored: 2 });
    const all = await exported({ folder: folderId }, format);
    expect(await importInto(archive, all)).toMatchObject(NOTHING_NEW);
    expect(await importInto(await providerWith(), all)).toMatchObject({ stored: 4 });
  });

  it("updates an older item, and leaves a newer one", async () => {
    const source = await providerWith([{ key: "k", title: "First" }]);
    const first = await exportOf(source, format);
    const copy = await providerWith();
    await importInto(copy, first);
    await app.post(source, [{ key: "k", title: "Second" }]);

    expect(await importInto(copy, await exportOf(source, format))).toMatchObject({ stored: 0, updated: 1 });
    expect(withoutPlace(await app.items(copy))).toEqual(withoutPlace(await app.items(source)));
    for (const provider of [source, copy]) {
      expect(await importInto(provider, first)).toMatchObject({
        ...NOTHING_NEW,
        notes: [expect.stringContaining("keep their newer content")],
      });
      expect(await importInto(provider, asFirstRelease(first, format))).toMatchObject({ updated: 0, skipped: 1 });
      expect(await titlesByKey(provider)).toEqual({ k: "Second" });
    }
  });

  it("finds the items that the first release imported from it, also after they have changed", async () => {
    const source = await providerWith([{ key: "k", title: "First" }]);
    const [{ id, receivedAt }] = await app.items(source);
    const data = { id, provider: "Notes", receivedAt, read: false, starred: false };
    const archive = await providerWith([{ key: "k", title: "First", data }], { name: "Archive" });
    expect(await importInto(archive, await exportOf(source, format))).toMatchObject(NOTHING_NEW);

    for (const title of ["Second", "Third"]) {
      await app.post(source, [{ key: "k", title }]);
      expect(await importInto(archive, await exportOf(source, format))).toMatchObject({ stored: 0, updated: 1 });
      expect(withoutPlace(await app.items(archive))).toEqual(withoutPlace(await app.items(source)));
    }
  });

  it("applies an edit without touching the original HTML, and reports an edit of a row that is out of date", async () => {
    const html = '<p class="lead" onclick="x">Body</p>';
    const source = await providerWith([{ key: "k", title: "Draft", html }]);
    const file = await exportOf(source, format);
    expect(await importInto(source, file.replace("Draft", "Final"))).toMatchObject({ stored: 0, updated: 1 });
    expect(await importInto(source, file.replace("Draft", "Final"))).toMatchObject(NOTHING_NEW);
    expect(await importInto(source, file.replace("Draft", "Other"))).toMatchObject({
      updated: 0,
      problems: [
        { line: format === "csv" ? 2 : 1, cause: expect.stringContaining("differs from the stored item in title") },
      ],
    });
    const [item] = await app.items(source);
    expect(item.title).toBe("Final");
    expect(await runSql(app, `SELECT "html" FROM "ItemBody" WHERE "itemId" = ${item.id}`)).toEqual([{ html }]);
  });
});

it("adds marks and removes none, notifies open streams, and alerts nobody", async () => {
  await using hook = await serve((_, response) => response.end());
  const source = await providerWith([{ key: "a" }, { key: "b" }]);
  const copy = await providerWith();
  const panel = await app.addDisplay("list");
  await app.map(copy, panel);
  await app.map(copy, await app.addDisplay("webhook", { url: hook.url }));
  await importInto(copy, await exportOf(source, "csv"));
  const [b, a] = await app.items(copy);
  await mark(a, { read: true, starred: true });
  await mark((await app.items(source))[0], { read: true, starred: true });

  using stream = await app.watch(panel);
  expect(await importInto(copy, await exportOf(source, "csv"))).toMatchObject({
    updated: 1,
    notes: [expect.stringMatching(/only adds marks.*line 3/)],
  });
  expect(await app.items(copy)).toMatchObject([b, a].map(({ id }) => ({ id, read: true, starred: true })));
  expect((await app.api("GET", "/unread")).providers[copy.id] ?? 0).toBe(0);
  await expect
    .poll(() => stream.of("marked"))
    .toMatchObject([
      { ids: [b.id], read: true },
      { ids: [b.id], starred: true },
    ]);
  await app.idle();
  expect(hook.requests).toEqual([]);
});

it("stores no time of receipt from the future, and spares old items from retention at first", async () => {
  const source = await providerWith([{ key: "old" }, { key: "ahead", publishedAt: "2099-01-01" }]);
  const [ahead, old] = jsonRows(await exportOf(source, "jsonl"));
  const future = new Date(clock.now().getTime() + DAY).toISOString();
  const past = "2020-01-01T00:00:00.000Z";
  const file = [
    { ...ahead, receivedAt: future, updatedAt: future },
    { ...old, receivedAt: past, updatedAt: past },
  ]
    .map((row) => JSON.stringify(row))
    .join("\n");
  const copy = await providerWith();
  expect((await importInto(copy, file)).notes).toEqual([expect.stringContaining("future")]);
  const now = clock.now().toISOString();
  expect(await importInto(copy, file)).toMatchObject(NOTHING_NEW);
  await app.api("PATCH", `/providers/${copy.id}`, { retention: { days: 30 } });
  await app.api("POST", "/purge");
  expect(await app.items(copy)).toMatchObject([
    { date: now, receivedAt: now, updatedAt: now, publishedAt: "2099-01-01T00:00:00.000Z" },
    { date: past, receivedAt: past, updatedAt: past },
  ]);
});

it("keeps a generated key generated, and an event apart from the story of its link", async () => {
  const source = await providerWith([{ key: "story", url: "https://a.test/story" }]);
  const events = [{ title: "Alert", url: "https://a.test/status" }];
  await postItems(app.engine, { id: source.id, items: events, areEvents: true });
  const copy = await providerWith();
  await importInto(copy, await exportOf(source, "csv"));
  const rows = await runSql(
    app,
    `SELECT "generatedKey", "story" FROM "Item" WHERE "providerId" = ${copy.id} ORDER BY "id"`,
  );
  expect(rows.map(({ generatedKey, story }) => [Boolean(generatedKey), Boolean(story)])).toEqual([
    [false, true],
    [true, false],
  ]);
});

it("does not bring back the old version of a key that was deleted and posted again", async () => {
  const source = await providerWith([{ key: "disk", title: "Disk 80% full" }]);
  const file = await exportOf(source, "jsonl");
  await app.api("DELETE", `/items/${(await app.items(source))[0].id}`);
  later();
  await app.post(source, [{ key: "disk", title: "Disk 99% full" }]);
  expect(await importInto(source, file)).toMatchObject(NOTHING_NEW);
  expect(await titlesByKey(source)).toEqual({ disk: "Disk 99% full" });
});

describe("an export that another program has saved", () => {
  const ITEMS = [
    { key: "k", title: "Café 東京", author: "007", text: `two\nlines${"x".repeat(40_000)}`, data: { n: 1 } },
  ];

  it.each([
    ["UTF-16 with tabs", "csv", (file) => iconv.encode(savedBySpreadsheet(csvRows(file), "\t"), "utf-16")],
    ["Windows line ends, also within cells", "csv", (file) => file.replace(/\r?\n/g, "\r\n")],
    ["a title above the header", "csv", (file) => `My notes\r\n\r\n${file.slice(1)}`],
    ["an indented list", "jsonl", (file) => JSON.stringify(jsonRows(file), null, 2)],
    ["a byte-order mark and Windows line ends", "jsonl", (file) => `\ufeff${file.replaceAll("\n", "\r\n")}`],
  ])("as %s gives the same items", async (_, format, save) => {
    const source = await providerWith(ITEMS);
    const copy = await providerWith();
    await importInto(copy, save(await exportOf(source, format)));
    expect(withoutPlace(await app.items(copy))).toEqual(withoutPlace(await app.items(source)));
  });

  it("does not overwrite the originals with what a spreadsheet has spoilt, and says so", async () => {
    const source = await providerWith(ITEMS);
    const original = await app.items(source);
    const [{ data: _deleted, ...row }] = csvRows(await exportOf(source, "csv"));
    const toMinute = (time) => time.slice(0, 16).replace("T", " ");
    const times = { receivedAt: toMinute(row.receivedAt), updatedAt: toMinute(row.updatedAt) };
    const spoilt = { ...row, ...times, author: "7", text: row.text.slice(0, 32_767) };
    clock.advance(5 * MINUTE);
    const report = await importInto(source, iconv.encode(savedBySpreadsheet([spoilt]), "windows-1252"));
    expect(report).toMatchObject({ ...NOTHING_NEW, encoding: "windows-1252" });
    expect(report.notes).toContainEqual(expect.stringMatching(/as a spreadsheet makes it.*line 2/));
    expect(await app.items(source)).toEqual(original);
  });

  it("takes added rows and columns, and reports the rows that it cannot take", async () => {
    const source = await providerWith([{ key: "k", title: "Tea", data: { n: 1 } }]);
    const [row] = csvRows(await exportOf(source, "csv")).map((cells) => ({ ...cells, Price: "4.5" }));
    const blank = Object.fromEntries(Object.keys(row).map((name) => [name, ""]));
    const file = savedBySpreadsheet([
      row,
      { ...row, title: "Copied" },
      { ...blank, title: "Typed" },
      { ...row, key: "mark", read: "maybe" },
      { ...row, key: "time", receivedAt: "soon" },
    ]);
    const report = await importInto(source, file);
    expect(report).toMatchObject({ stored: 1, updated: 1, skipped: 3 });
    expect(report.problems.map(({ line, cause }) => `${line} ${cause}`)).toEqual(
      [/^3 .*same key as line 2/, /^5 read: "MAYBE" is neither/, /^6 receivedAt: "soon" is not a date/].map((cause) =>
        expect.stringMatching(cause),
      ),
    );
    expect(await app.items(source)).toMatchObject([{ title: "Typed" }, { title: "Tea", data: { n: 1, price: 4.5 } }]);
    expect(await importInto(source, file)).toMatchObject({ stored: 0, updated: 0 });
  });
});

it.each([
  ["id,key,provider,checksum,received_at\n17,a.pdf,s3,9f86,today", { id: 17, provider: "s3", checksum: "9f86" }],
  ["ID,Key,Provider,Provider ID,Received At\n17,INV-1,Stripe,acct_9,today", { id: 17, "provider id": "acct_9" }],
  ["id,key,received_at,read,starred\n17,m1,today,unread,no", { id: 17, read: "unread" }],
  ['{"id":"e1","key":"a","provider":"hub","providerId":"h1","receivedAt":"today"}', { id: "e1", providerId: "h1" }],
])("reads %j as an ordinary file, and keeps its columns in data", async (file, data) => {
  const notes = await providerWith();
  expect(await importInto(notes, file)).toMatchObject({ isExport: false, stored: 1 });
  expect(await app.items(notes)).toMatchObject([{ data }]);
});

it("recognises an export that was cut down to a few columns, and not the SQL view of items", async () => {
  const source = await providerWith([{ key: "k", title: "Tea", text: "Green" }]);
  const [{ id, key, title, receivedAt, read, starred }] = csvRows(await exportOf(source, "csv"));
  const cutDown = savedBySpreadsheet([{ id, key, title, receivedAt, read, starred }]);
  expect(await importInto(source, cutDown)).toMatchObject({ ...NOTHING_NEW, isExport: true });
  const view = await (await app.request(`/api/v1/export/sql?query=SELECT * FROM items WHERE id = ${id}`)).text();
  expect(await importInto(await providerWith(), view)).toMatchObject({ isExport: false, stored: 1 });
});

it.skipIf(POSTGRES)("exports while the database is locked for writing", async () => {
  const source = await providerWith([{ title: "Tea" }]);
  using database = connect(join(app.dataDir, "infoagg.db"));
  database.exec("BEGIN IMMEDIATE");
  expect(jsonRows(await exportOf(source, "jsonl"))).toMatchObject([{ title: "Tea", generatedKey: true }]);
});

it("counts the updates of any other file too", async () => {
  const notes = await providerWith([{ key: "a", title: "Old" }]);
  expect(await importInto(notes, "key,title\na,New\nb,Other")).toMatchObject({
    stored: 1,
    updated: 1,
    isExport: false,
  });
});
