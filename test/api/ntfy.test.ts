import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

async function publish(path, init) {
  const response = await app.request(`/ntfy${path}`, { method: "POST", ...init });
  const receipt = await response.json();
  const item = (await app.list("/items", { bodies: true })).find(({ key }) => key === receipt.id);
  return { status: response.status, receipt, item };
}

test("a message is stored in the provider that has its topic, with all the fields from its headers", async () => {
  const provider = await app.addProvider("manual", { topic: "backups" });
  const headers = {
    "X-Title": "=?UTF-8?B?RmVydGlnIOKchQ==?=",
    Prio: "urgent",
    Tags: "disk, night",
    Click: "https://example.com/log",
    Attach: "https://example.com/a/graph.jpg",
    Markdown: "yes",
  };
  const { receipt, item } = await publish("/backups?title=Loses", {
    method: "PUT",
    headers,
    body: "All **done** <script>x()</script>\n",
  });
  expect(receipt).toMatchObject({
    event: "message",
    topic: "backups",
    title: "Fertig ✅",
    priority: 5,
    tags: ["disk", "night"],
    attachment: { name: "graph.jpg" },
  });
  expect(Math.abs(receipt.time - Date.parse(item.receivedAt) / 1000)).toBeLessThan(60);
  expect(item).toMatchObject({
    providerId: provider.id,
    title: "Fertig ✅",
    url: "https://example.com/log",
    data: { priority: 5 },
    image: "https://example.com/a/graph.jpg",
  });
  expect(item.html.trim()).toBe("<p>All <strong>done</strong> </p>");
});

test.each([
  [
    "JSON at the root",
    "/",
    { body: '{"topic":"t","message":"Hi","title":"T","priority":4,"tags":null,"actions":[]}' },
    { text: "Hi", title: "T", data: { priority: 4 } },
  ],
  [
    "a GET with short names",
    "/t/send?m=Hi&t=T&p=2&ta=a,b",
    { method: "GET" },
    { text: "Hi", title: "T", tags: ["a", "b"], data: { priority: 2 } },
  ],
  ["nothing at all", "/t/trigger", { method: "GET" }, { text: "triggered" }],
  ["a body over a Message header", "/t", { body: "Body", headers: { message: "Header" } }, { text: "Body" }],
  ["a Message header with a line break", "/t", { headers: { message: "One\\nTwo" } }, { text: "One\nTwo" }],
  ["raw UTF-8 in a header", "/t", { headers: { title: Buffer.from("Größe").toString("latin1") } }, { title: "Größe" }],
  ["a browser's own Priority", "/t?p=1", { headers: { priority: "u=3, i" } }, { data: { priority: 1 } }],
  [
    "the token as a password",
    "/t",
    { headers: { authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` } },
    { source: "t" },
  ],
  [
    "the token in the address",
    `/t?auth=${Buffer.from(`Bearer ${TOKEN}`).toString("base64url")}`,
    { headers: { authorization: "" } },
    { source: "t" },
  ],
])("%s is understood", async (_, path, init, expected) => {
  expect((await publish(path, init)).item).toMatchObject(expected);
});

test("a new topic gets one provider, even when its first messages come at once", async () => {
  await Promise.all([1, 2, 3].map(() => publish("/fresh", { body: "Same" })));
  const providers = (await app.list("/providers")).filter(({ config }) => config.topic === "fresh");
  expect(providers).toMatchObject([{ name: "fresh" }]);
  expect(await app.items(providers[0])).toHaveLength(3);
});

test.each([
  [40007, "/refused", { headers: { priority: "9" } }],
  [40009, "/not%20a%20topic", {}],
  [40009, "", { body: '{"message":"No topic"}' }],
  [40014, "/refused", { body: Uint8Array.of(0xff, 0xd8) }],
  [40024, "", { body: "plain" }],
  [40101, "/refused", { headers: { authorization: "Bearer wrong" } }],
  [41303, "/refused", { body: "x".repeat(2e6) }],
])("error %i is returned in ntfy's format, and nothing is created", async (code, path, init) => {
  const before = await app.api("GET", "/status");
  const http = Math.floor(code / 100);
  expect(await publish(path, init)).toMatchObject({ status: http, receipt: { code, http, error: expect.any(String) } });
  expect(await app.api("GET", "/status")).toEqual(before);
});

test("two messages that link to one page are not treated as one story", async () => {
  const headers = { click: "https://example.com/dashboard" };
  for (const topic of ["backups", "disk"])
    expect((await publish(`/${topic}`, { headers })).item).not.toHaveProperty("story");
});

test.each([
  ["a Delay header", "/t", { headers: { "x-in": "30m" } }, /^"delay" is not supported.* stored at once/],
  ["mail in the query", "/t?e=ada@example.com", {}, /^"email" is not supported/],
  ["actions in JSON", "", { body: '{"topic":"t","actions":[{"action":"view"}]}' }, /^"actions" is not supported/],
  ["a wish not to be stored", "/t", { headers: { cache: "no" } }, /^"cache" is not supported/],
  ["a misspelt parameter", "/t?titel=T", {}, /^"titel" is not a known query parameter.* "title"\?$/],
  ["a misspelt header", "/t", { headers: { prority: "5" } }, /^"prority" is not a known header.* "priority"\?$/],
  ["a misspelt field", "", { body: '{"topic":"t","mesage":"Hi"}' }, /^"mesage" is not a known field.* "message"\?$/],
  ["a header beside JSON", "", { body: '{"topic":"t"}', headers: { title: "T" } }, /^"title" .* belongs in the body/],
  ["a file's name alone", "/t?f=log.txt", {}, /^"filename" was ignored/],
  ["too much Markdown", "/t?md=1", { body: "*".repeat(5000) }, /^The Markdown was stored as plain text/],
])("a message with %s is stored, and its receipt warns", async (_, path, init, warning) => {
  expect(await publish(path, init)).toMatchObject({
    status: 200,
    item: { source: "t" },
    receipt: { warnings: [expect.stringMatching(warning)] },
  });
});

test.each([
  ["/t?x-title=T&firebase=no&cache=yes", { headers: { priority: "u=3", "cache-control": "no-cache", te: "trailers" } }],
  ["", { body: '{"topic":"t","message":"Hi","actions":[],"delay":"","email":null}', headers: { priority: "u=3" } }],
])("a receipt has no warnings if the whole request was carried out: %j", async (path, init) => {
  const { status, receipt } = await publish(path, init);
  expect([status, receipt.warnings]).toEqual([200, undefined]);
});
