import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../../support/app";

let app: Awaited<ReturnType<typeof startApp>>;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const JSON_TYPE = "application/json";
const FORM_TYPE = "application/x-www-form-urlencoded";

async function hook(config = {}) {
  const provider = await app.addProvider("incoming-webhook", config);
  const send = (body, type, method = "POST", query = "") =>
    app.send(new URL(provider.receiveUrl).pathname + query, {
      method,
      body,
      headers: type ? { "content-type": type } : {},
    });
  const log = async () =>
    (await app.list(`/runs/${(await app.runs(provider))[0].id}/log`)).map(({ message }) => message);
  return { send, log, items: () => app.items(provider) };
}

function multipart(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return form;
}

test.each([
  [
    "an object",
    '{"title":"Up","message":"All well","load":2}',
    JSON_TYPE,
    [{ title: "Up", text: "All well", data: { load: 2 } }],
  ],
  ["an array", '[{"title":"A"},{"title":"B"}]', JSON_TYPE, [{ title: "B" }, { title: "A" }]],
  ["JSON with no usual field", '{"n":9007199254740993}', JSON_TYPE, [{ data: { n: "9007199254740993" } }]],
  ["a form", "subject=Caf%C3%A9+open&tags=a&tags=b", FORM_TYPE, [{ title: "Café open", tags: ["a", "b"] }]],
  ["a form with a payload", `payload=${encodeURIComponent('{"text":"Hi"}')}`, FORM_TYPE, [{ text: "Hi" }]],
  [
    "a multipart form",
    multipart({ title: "Scan", scan: new File(["abc"], "a.png") }),
    undefined,
    [{ title: "Scan", data: { scan: { file: "a.png", bytes: 3 } } }],
  ],
  ["a multipart payload", multipart({ payload: '{"title":"Played"}' }), undefined, [{ title: "Played" }]],
  ["text", "[backup] done", "text/plain", [{ text: "[backup] done" }]],
  ["text labelled as a form", "Disk is 90% full", FORM_TYPE, [{ text: "Disk is 90% full" }]],
  ["JSON labelled as a form", '{"title":"a=b"}', FORM_TYPE, [{ title: "a=b" }]],
])("%s is stored", async (_, body, type, expected) => {
  const { send, items } = await hook();
  expect((await send(body, type)).status).toBe(200);
  expect(await items()).toMatchObject(expected);
});

test("every request is a new item, unless an ID is picked", async () => {
  const [plain, keyed] = [await hook(), await hook({ keyPath: "id" })];
  for (const title of ["Firing", "Resolved"]) {
    for (const { send } of [plain, keyed])
      await send(JSON.stringify({ id: 1, title, url: "https://example.com/" }), JSON_TYPE, "PUT");
  }
  expect(await plain.items()).toHaveLength(2);
  expect(await keyed.items()).toMatchObject([{ title: "Resolved" }]);
});

test("fields are picked by path, and an entry that lacks them is kept", async () => {
  const { send, items } = await hook({ listPath: "alerts", titlePath: "labels.name", numbers: { load: "values[0]" } });
  await send(JSON.stringify({ alerts: [{ labels: { name: "Hot" }, values: ["1.5"] }, { title: "Ping" }] }), JSON_TYPE);
  expect(await items()).toMatchObject([
    { title: "Ping" },
    { title: "Hot", data: { load: 1.5, labels: { name: "Hot" } } },
  ]);
});

test.each([
  ["", JSON_TYPE, /no body/, {}],
  ['{"title":', JSON_TYPE, /not valid JSON/, {}],
  ["parts", "multipart/form-data; boundary=x", /boundary/, {}],
  [new Uint8Array([31, 139, 8, 0, 0, 0]), "application/octet-stream", /binary/, {}],
  ["[".repeat(99) + "]".repeat(99), JSON_TYPE, /nested/, {}],
  [JSON.stringify(Array(1001).fill(1)), JSON_TYPE, /at most 1000/, {}],
  ['{"events":[]}', JSON_TYPE, /no list at "alerts".*events/, { listPath: "alerts" }],
])("bad input %# is refused with its cause", async (body, type, message, config) => {
  const { send, items } = await hook(config);
  const response = await send(body, type);
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringMatching(message)]);
  expect(await items()).toEqual([]);
});

test("a GET or a DELETE stores nothing", async () => {
  const { send, items } = await hook();
  expect([(await send(undefined, undefined, "GET")).status, (await send("x", undefined, "DELETE")).status]).toEqual([
    200, 405,
  ]);
  expect(await items()).toEqual([]);
});

test("the fields around a list are kept in each item, without replacing an entry's own", async () => {
  const { send, items } = await hook({ listPath: "batch.alerts" });
  const alerts = [{ title: "Hot" }, { title: "Mail", envelope: "brown" }];
  await send(JSON.stringify({ status: "firing", batch: { id: 4, alerts } }), JSON_TYPE);
  const envelope = { status: "firing", batch: { id: 4 } };
  expect((await items()).map(({ data }) => data)).toEqual([
    { title: "Mail", envelope: "brown", _envelope: envelope },
    { title: "Hot", envelope },
  ]);
});

test("a form's fields other than its payload are kept", async () => {
  const { send, items } = await hook();
  await send(new URLSearchParams({ payload: '{"title":"Played"}', room: "Den" }).toString(), FORM_TYPE);
  expect(await items()).toMatchObject([{ title: "Played", data: { envelope: { room: "Den" } } }]);
});

test.each([
  ["a query", {}, ['{"title":"A"}', JSON_TYPE, "POST", "?level=high"], /query is not kept: level\./],
  ["the query of a GET", {}, [undefined, undefined, "GET", "?title=A"], /query is not kept: title\./],
  ["a file", {}, [multipart({ scan: new File(["abc"], "a.png") })], /"a.png", only the name/],
  ["fields beside an empty list", { listPath: "rows" }, ['{"rows":[],"note":"x"}', JSON_TYPE], /no entries: note/],
  [
    "fields too large to repeat",
    { listPath: "rows" },
    [JSON.stringify({ rows: Array(100).fill("Row"), dump: "x".repeat(30_000) }), JSON_TYPE],
    /too large.*: dump/,
  ],
])("the log says what was dropped from %s", async (_, config, request, warning) => {
  const { send, log } = await hook(config);
  expect((await send(...request)).status).toBe(200);
  expect(await log()).toEqual([expect.stringMatching(warning)]);
});
