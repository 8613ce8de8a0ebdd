import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { rss, serve } from "../support/site";
import { until } from "../support/until";
import { logIn, PASSWORD } from "./callers";

let app;
let document;
beforeAll(async () => {
  app = await startApp({ env: { INFOAGG_PASSWORD: PASSWORD } });
  document = await app.api("GET", "/openapi.json");
});
afterAll(() => app.close());

const operations = () =>
  Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ name: `${method.toUpperCase()} ${path}`, ...operation })),
  );

/**
 * Returns a copy of a schema that forbids extra fields. The OpenAPI document allows them, but this test must notice
 * when a response has a field that the document omits.
 */
function closed(schema) {
  if (Array.isArray(schema)) return schema.map(closed);
  if (typeof schema !== "object" || !schema) return schema;
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return schema.type === "object" && schema.properties ? { additionalProperties: false, ...copy } : copy;
}

const ajv = new Ajv({ strict: false, formats: { "date-time": /^\d{4}-\d\d-\d\dT[\d:.]+Z$/, uri: URL.canParse } });
function problemsWith(value, schema) {
  const validate = ajv.compile(closed({ ...schema, components: { schemas: document.components.schemas } }));
  return validate(value) ? [] : validate.errors;
}

test("the document is valid OpenAPI, and each operation has a name of its own and declares its path's parameters", async () => {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  expect(new Set(operations().map(({ operationId }) => operationId)).size).toBe(operations().length);
  const shapes = Object.keys(document.paths).map((path) => path.replace(/\{\w+\}/g, "{}"));
  expect(new Set(shapes).size).toBe(shapes.length);
  for (const { name, summary, parameters } of operations()) {
    expect(summary, name).toBeTruthy();
    expect(parameters.flatMap((each) => (each.in === "path" ? `{${each.name}}` : []))).toEqual(
      name.match(/\{\w+\}/g) ?? [],
    );
  }
});

test.each([
  ["/providers", { plugin: "manual", timeoutSeconds: 0 }],
  ["/providers", { name: "No plugin" }],
  ["/mappings", { displayId: "first" }],
  ["/providers/{id}/items", { items: [{ title: "Tagged", tags: "one" }] }],
])("a body that POST %s rejects is also invalid according to its schema: %j", async (path, body) => {
  const { id } = await app.addProvider("manual");
  await expect(app.api("POST", path.replace("{id}", id), body)).rejects.toMatchObject({ status: 400 });
  expect(problemsWith(body, document.paths[path].post.requestBody.content["application/json"].schema)).not.toEqual([]);
});

test("every operation accepts and returns what the document says", async () => {
  const untried = new Set(operations().map(({ name }) => name));

  async function call(name, { id = undefined, query = {}, body = undefined, fails = false } = {}) {
    const [method, path] = name.split(" ");
    const { parameters, requestBody, responses } = operations().find((operation) => operation.name === name);
    expect(parameters.map((parameter) => parameter.name)).toEqual(expect.arrayContaining(Object.keys(query)));
    if (typeof body === "object")
      expect(problemsWith(body, requestBody.content["application/json"].schema), name).toEqual([]);

    const response = await app.request(`/api/v1${path.replace(/\{\w+\}/, id)}?${new URLSearchParams(query)}`, {
      method,
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    if (response.ok === fails) expect.fail(`${name} answered ${response.status}: ${await response.text()}`);
    const described = fails ? document.components.responses.Failure : responses[response.status];
    expect(described, `${name} answered ${response.status}`).toBeDefined();
    const type = response.headers.get("content-type")?.split(";")[0];
    expect(Object.keys(described.content ?? {}), name).toEqual(type ? expect.arrayContaining([type]) : []);
    if (!fails) untried.delete(name);
    if (type !== "application/json") return response.body?.cancel();
    const answer = await response.json();
    expect(problemsWith(answer, described.content[type].schema), name).toEqual([]);
    return answer;
  }

  const link = "https://example.com/story";
  await using site = await serve((_, response) => response.end(rss("News", [{ title: "Story", link }])));
  app.writePlugin("broken.mjs", "export default {");
  await app.install("picky", 'onItems([item]) { if (item.id) throw new PermanentError("No"); }', "Display");
  await app.install("chatty", 'mode: "scheduled", collect({ log }) { log("Hello"); }');
  await call("DELETE /plugins/{id}/registration", { id: "picky" });
  await call("PUT /plugins/{id}/registration", { id: "picky" });

  const folder = await call("POST /folders", { body: { name: "News" } });
  const dashboard = await call("POST /dashboards", { body: { name: "Second" } });
  const feed = await call("POST /providers", {
    body: { plugin: "feed", config: { url: site.url }, folderId: folder.id, retention: { days: 30 } },
  });
  const notes = await call("POST /providers", { body: { plugin: "manual" } });
  const panel = await call("POST /displays", { body: { plugin: "list", dashboardId: dashboard.id } });
  const [picky, feedOut] = [await app.addDisplay("picky"), await app.addDisplay("feed-out")];
  await app.addDisplay("toasts", {}, { timing: { quiet: { from: "22:00", to: "07:00" }, digest: { every: "day" } } });
  const mapping = await call("POST /mappings", { body: { displayId: panel.id } });
  await app.map(notes, picky);

  const whole = {
    ...{ key: "whole", title: "Whole", summary: "S", text: "T", html: '<img src="/a.png">', url: link, author: "A" },
    ...{ source: "S", originator: "O", publishedAt: "2026-01-31", tags: ["t"], data: { price: 1 } },
    attachments: [{ url: `${link}.mp3`, type: "audio/mpeg", title: "Sound" }],
  };
  await call("POST /providers/{id}/items", { ...notes, body: { items: [whole, { series: "a", data: 1 }] } });
  await call("POST /providers/{id}/items", { ...notes, body: { items: [{}] }, fails: true });
  for (const preview of [true, false])
    await call("POST /providers/{id}/import", {
      ...notes,
      query: { preview },
      body: "title,price\nTea,2\nMilk,3\nJam,4\nOdd,1,2\n",
    });
  await call("POST /opml", {
    query: { paused: true },
    body: `<opml><body><outline xmlUrl="${site.url}/other"/></body></opml>`,
  });
  const run = await app.finished(await call("POST /providers/{id}/runs", await app.addProvider("chatty")));
  await call("POST /runs");
  await until("a batch to be set aside", async () => (await app.display(picky)).setAside);
  await app.idle();
  const item = (await app.items(notes)).find(({ key }) => key === "whole");
  const token = await call("POST /tokens", { body: { name: "Reader", scope: "read" } });
  await logIn(app);
  const backup = await call("POST /backups");

  const query = "SELECT id, title, NULL FROM items";
  for (const [name, request] of [
    ["PATCH /folders/{id}", { ...folder, body: { name: "Papers" } }],
    ["PATCH /dashboards/{id}", { ...dashboard, body: { name: "Other" } }],
    [
      "PUT /dashboards/{id}/layout",
      { ...dashboard, body: { panels: [{ id: panel.id, place: { x: 0, y: 0, w: 4, h: 6 } }] } },
    ],
    ["PATCH /providers/{id}", { ...feed, body: { paused: true, schedule: null } }],
    ["PATCH /displays/{id}", { ...panel, body: { name: "Front" } }],
    ["PATCH /mappings/{id}", { ...mapping, body: { filter: "-advert" } }],
    ["PATCH /preferences", { body: { timezone: "Europe/Paris", retention: { count: 1000 } } }],
    ["PATCH /items/{id}", { ...item, body: { starred: true } }],
    ["PATCH /items", { body: { ids: [item.id], read: true } }],
    ["POST /unread/restore", { body: { undo: (await call("POST /unread/clear", { body: { q: "tea" } })).undo } }],
    ["POST /sql", { body: { query } }],
    ["POST /export/sql", { body: { query, format: "jsonl" } }],
    ["GET /export/sql", { query: { query } }],
    ["GET /items", { query: { display: panel.id, bodies: true } }],
    ["GET /items/{id}", item],
    ["GET /providers/{id}", feed],
    ["GET /providers/{id}/runs", feed],
    ["GET /providers/{id}/icon", notes],
    ["GET /runs/{id}", run],
    ["GET /runs/{id}/log", run],
    ["POST /runs/{id}/cancel", run],
    ["GET /displays/{id}", picky],
    ["GET /displays/{id}/set-aside", picky],
    ["DELETE /displays/{id}/set-aside", picky],
    ["POST /displays/{id}/retry", picky],
    ["POST /displays/{id}/test", picky],
    ["POST /displays/{id}/address", feedOut],
    ["PUT /config", { body: { config: { version: 1, folders: [{ name: "Press", was: "Papers" }] } } }],
    ["POST /purge"],
    ...[...untried].filter((name) => /^GET [^{]+$/.test(name) && !name.endsWith("/sql")).map((name) => [name]),
    ["GET /backups/{name}", { id: backup.name }],
    ["DELETE /backups/{name}", { id: backup.name }],
    ["DELETE /logins/{id}", (await app.list("/logins"))[0]],
    ["DELETE /logins"],
    ["DELETE /tokens/{id}", token],
    ["DELETE /mappings/{id}", mapping],
    ["DELETE /displays/{id}", panel],
    ["DELETE /items/{id}", item],
    ["DELETE /providers/{id}", feed],
    ["DELETE /folders/{id}", folder],
    ["DELETE /dashboards/{id}", dashboard],
    ["GET /items/{id}", { id: 999, fails: true }],
  ])
    await call(name, request);
  const [deletedFeed, deletedItem] = (await call("GET /trash")).results;
  await call("POST /trash/{id}/restore", deletedFeed);
  await call("DELETE /trash/{id}", deletedItem);
  await call("DELETE /trash");
  expect([...untried]).toEqual([]);
});
