import fc from "fast-check";
import { expect, it } from "vitest";
import { seeded } from "../support/property";
import { read } from "./read";

const RECORDS = [
  { Title: "One", published_at: "2026-03-04T10:00:00+01:00", data: { a: 1 }, unitPrice: 2 },
  { title: 2, tags: "a, b", code: "007" },
];
const ITEMS = [
  { title: "One", publishedAt: "2026-03-04T09:00:00.000Z", data: { a: 1, unitPrice: 2 } },
  { title: "2", tags: ["a", "b"], data: { code: "007" } },
];
const lines = (records, indent = 0) => records.map((record) => JSON.stringify(record, null, indent)).join("\n");

it.each([
  ["a list", JSON.stringify(RECORDS)],
  ["a list with a comment and a trailing comma", `// Saved today\n[\n${lines(RECORDS).replace("\n", ",\n")},\n]`],
  ["a list under items", JSON.stringify({ title: "Export", items: RECORDS })],
  ["an API response", JSON.stringify({ errors: [], results: RECORDS, next: null }, null, 2)],
  ["JSON Lines", `\ufeff${lines(RECORDS)}\r\n\r\n`],
  ["several indented objects", lines(RECORDS, 2)],
])("reads %s", async (_, file) => {
  expect((await read(file)).items).toEqual(ITEMS);
});

it("keeps a number as text if a double would round it", async () => {
  const { items } = await read('{"id":1234567890123456789,"n":0.30000000000000004,"text":"12345678901234567890"}');
  expect(items).toEqual([{ text: "12345678901234567890", data: { id: "1234567890123456789", n: 0.1 + 0.2 } }]);
});

it("says what it leaves out of attachments", async () => {
  const { notes } = await read('{"title":"Talk","attachments":[{"url":"a.mp3","length":9}]}');
  expect(notes).toEqual([expect.stringContaining('left out: "length"')]);
});

it("skips bad records by line", async () => {
  const { items, problems } = await read('{"title":"cut\n{"title":"Fine"}\n\n7\n{}\n{"title":["x"]}');
  expect(items).toEqual([{ title: "Fine" }]);
  expect(problems.map(({ line, cause }) => `${line} ${cause}`)).toEqual(
    [/^1 .*not valid JSON/, /^4 .*not an object/, /^5 .*none of an item's fields/, /^6 title: must be text/].map(
      (cause) => expect.stringMatching(cause),
    ),
  );
});

it.each([
  ['[\n{"title":"a"},\n{"title":', /line 1.*cut short/],
  ['[\n{"title":"a},\n{"title":"b"}]', /line 2, a quote/],
  ['{"posts":[{"a":1}],"users":[{"b":1}]}', /several lists: "posts", "users"/],
])("refuses %j", async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

it("reads any values as JSON.parse does, in any layout", async () => {
  const layout = fc.constantFrom(
    lines,
    (all) => lines(all, 1),
    JSON.stringify,
    (items) => JSON.stringify({ items }, null, 2),
  );
  const property = fc.asyncProperty(fc.array(fc.jsonValue(), { minLength: 1 }), layout, async (values, write) => {
    const records = values.map((value, key) => ({ key, value: [value] }));
    fc.pre(!/\d{16}|\[\{/.test(JSON.stringify(records).slice(1)));
    const { items } = await read(write(records));
    expect(items.map(({ data }) => JSON.stringify(data.value))).toEqual(values.map((value) => JSON.stringify([value])));
  });
  await fc.assert(property, seeded());
});

it("returns items or a validation error for damaged JSON, and never crashes", async () => {
  const property = fc.asyncProperty(fc.string({ unit: fc.constantFrom(...'{}[]",:\\\n 1a/') }), async (rest) => {
    const result = await read(`{${rest}`).catch((error) => error);
    expect(result.code ?? result.format).toMatch(/^(invalid|jsonl?)$/);
  });
  await fc.assert(property, seeded(2000));
});
