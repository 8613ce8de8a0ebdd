import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { POSTGRES } from "../support/database";

let app;
let notes;
beforeAll(async () => {
  app = await startApp();
  notes = await app.addProvider(
    "manual",
    {},
    { name: "Notes", folderId: (await app.api("POST", "/folders", { name: "Mine" })).id },
  );
  await app.post(notes, [
    {
      title: '=HYPERLINK("x")',
      text: "line one\nline, two",
      tags: ["a", "b"],
      data: { price: -3 },
      publishedAt: "2026-01-01",
    },
    { title: " +1;=2", author: "@ada", html: "<p>Größe</p>", publishedAt: "2026-01-02" },
  ]);
});
afterAll(() => app.close());

const sql = (query) => app.api("POST", "/sql", { query });
const download = (path, query) => app.request(`/api/v1/export/${path}?${new URLSearchParams(query)}`);
const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)";

/** The queries that differ between SQLite and PostgreSQL, including each one's ways of trying to get past the views. */
const SQLITE = {
  price: "i.data ->> 'price'",
  tags: "json_each(i.tags)",
  refused: [
    ["SELECT id FROM items WHERE EXISTS (SELECT 1 FROM main.[setting] WHERE value LIKE 'a%')", /Only the views/],
    ["SELECT * FROM pragma_database_list", /Only the views/],
    ["SELECT * FROM sqlite_schema", /Only the views/],
    ["SELECT load_extension('x')", /not authorized/],
    ["SELECT nothing_here FROM items", /no such column: nothing_here/],
  ],
};
const POSTGRESQL = {
  price: "(i.data ->> 'price')::int",
  tags: "jsonb_array_elements_text(i.tags)",
  refused: [
    [`SELECT id FROM items WHERE EXISTS (SELECT FROM public."Setting" WHERE value LIKE 'a%')`, /Only the views/],
    ["SELECT * FROM pg_stat_activity", /Only the views/],
    ["SELECT * FROM graphile_worker.jobs", /Only the views/],
    [`SELECT query_to_xml('SELECT * FROM "Login"', true, true, '')`, /does not allow query_to_xml/],
    [`SELECT * FROM ts_stat('SELECT to_tsvector(value) FROM "Setting"')`, /does not allow ts_stat/],
    ["SELECT pg_read_file('postgresql.conf')", /does not allow pg_read_file/],
    ["SELECT pg_advisory_lock(1)", /does not allow pg_advisory_lock/],
    ["SELECT set_config('statement_timeout', '0', false)", /does not allow set_config/],
    [`SELECT nextval('"Item_id_seq"')`, /does not allow nextval/],
    ["SELECT nothing_here FROM items", /column "nothing_here" does not exist/],
  ],
};
const dialect = POSTGRES ? POSTGRESQL : SQLITE;

test("the three views can be read whole, joined, and taken apart with JSON functions", async () => {
  for (const view of ["items", "providers", "runs"])
    expect((await sql(`SELECT * FROM ${view}`)).columns).toContain("id");
  const query = `-- by tag
    SELECT p.folder, tag.value AS tag, ${dialect.price} AS price, date(i.date) AS day, 9007199254740993 AS big
    FROM items i JOIN providers p ON p.id = i.provider_id, ${dialect.tags} tag ORDER BY 2;`;
  expect(await sql(query)).toEqual({
    columns: ["folder", "tag", "price", "day", "big"],
    rows: ["a", "b"].map((tag) => ["Mine", tag, -3, "2026-01-01", "9007199254740993"]),
    truncated: false,
  });
});

test.each([
  ['DELETE FROM "Item"', /only reads/],
  ['WITH x AS (SELECT 1) DELETE FROM "Item" RETURNING id', /only reads/],
  ["ATTACH 'other.db' AS other", /only reads/],
  ["/* */ PRAGMA query_only = 0", /only reads/],
  ['SELECT 1; DELETE FROM "Item"', /more than one statement/],
  ['SELECT * FROM "Login"', /Only the views/],
  ['SELECT length(config) FROM "Provider"', /Only the views/],
  [`SELECT id FROM "Provider" WHERE "receiveKey" > 'a'`, /Only the views/],
  ['SELECT "feedKey" FROM "Display"', /Only the views/],
  ...dialect.refused,
])("%s is rejected", async (query, message) => {
  await expect(sql(query)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(message) });
});

test("a query is cut off by rows and by time, while the app goes on reading and writing", async () => {
  const cut = await sql(`${ENDLESS} SELECT i FROM n`);
  expect([cut.rows.length, cut.truncated]).toEqual([10_000, true]);

  let settled = false;
  const endless = sql(`${ENDLESS} SELECT count(*) FROM n`).finally(() => {
    settled = true;
  });
  await app.api("POST", "/folders", { name: "Meanwhile" });
  expect([(await app.titles()).length, settled]).toEqual([2, false]);
  await expect(endless).rejects.toThrow(/stopped after 5 s/);
});

test("in CSV no text becomes a formula, and numbers stay numbers", async () => {
  const rows = parse(await (await download("items", { provider: notes.id })).text(), { columns: true });
  expect(rows).toMatchObject([
    { title: "' +1;=2", author: "'@ada", html: "<p>Größe</p>", provider: "Notes" },
    { title: `'=HYPERLINK("x")`, text: "line one\nline, two", tags: '["a","b"]' },
  ]);
  const response = await download("sql", { query: `SELECT -3 AS "=n", '-3' AS t, NULL AS z` });
  expect(Buffer.from(await response.arrayBuffer()).toString()).toBe(`\ufeff"'=n","t","z"\r\n-3,"'-3",\r\n`);
});

test("JSON Lines keeps values as they are, and an export goes past the console's row limit", async () => {
  const lines = async (response) => (await response.text()).trim().split("\n").map(JSON.parse);
  expect(await lines(await download("items", { q: "line", format: "jsonl" }))).toMatchObject([
    { title: '=HYPERLINK("x")', data: { price: -3 } },
  ]);
  const many = await lines(
    await download("sql", { query: `${ENDLESS} SELECT i, i FROM n LIMIT 30000`, format: "jsonl" }),
  );
  expect([many.length, many.at(-1)]).toEqual([30_000, { i: 30_000, i_2: 30_000 }]);
  expect((await download("items", { q: "(" })).status).toBe(400);
});

test("an export that is abandoned frees its process", async () => {
  for (let count = 0; count < 5; count++) {
    const response = await download("sql", { query: `${ENDLESS} SELECT i FROM n` });
    expect(response.status).toBe(200);
    await response.body.cancel();
  }
});

test("an export that is abandoned before its first row frees its process too", async () => {
  const query = new URLSearchParams({ query: `${ENDLESS} SELECT count(*) FROM n` });
  const giveUp = new AbortController();
  const exports = [1, 2, 3, 4].map(() => app.request(`/api/v1/export/sql?${query}`, { signal: giveUp.signal }));
  const answer = () =>
    sql("SELECT 1").then(
      ({ rows }) => rows,
      ({ status }) => status,
    );
  // This request gives the exports time to start. Otherwise `SELECT 1` could take a process that one of them needs.
  await app.api("GET", "/status");
  await expect.poll(answer).toBe(429);
  giveUp.abort();
  await Promise.all(exports);
  await expect.poll(answer).toEqual([[1]]);
});
