import { afterAll, beforeAll, expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { storedText } from "../support/database";
import { fakeClock } from "../support/fake-clock";
import { bearer, everyOperation, statusWith, watchAs } from "./callers";

const clock = fakeClock();
let app;
let alerts;

beforeAll(async () => {
  app = await startApp({ clock });
  alerts = await app.addProvider("manual", { topic: "alerts" });
});
afterAll(() => app.close());

const make = (scope, more = {}) => app.api("POST", "/tokens", { name: `For ${scope}`, scope, ...more });
const listed = async ({ id }) => (await app.list("/tokens")).find((token) => token.id === id);
const ntfy = (topic, { token }) =>
  app.send(`/ntfy/${topic}`, { method: "POST", body: "Hi", headers: { authorization: `Basic ${btoa(`:${token}`)}` } });
const reader = async (path, { token }) =>
  (await app.send(`/greader/reader/api/0/${path}`, { headers: { authorization: `GoogleLogin auth=${token}` } })).status;
const admitted = (answers) => answers.filter(({ status }) => status !== 401 && status !== 403);

test("a token is shown once, stored as a hash, and records when it was last used", async () => {
  const made = await make("all");
  const { token, ...rest } = made;
  expect(await listed(made)).toEqual({ ...rest, lastUsedAt: null });
  expect(await statusWith(app, bearer(made))).toBe(200);
  await expect.poll(async () => (await listed(made)).lastUsedAt).toBe(clock.now().toISOString());
  const stored = await storedText(app);
  expect([stored.includes(made.name), stored.includes(token)]).toEqual([true, false]);
});

test("a revoked token is rejected everywhere, and its stream ends", async () => {
  const [made, other] = [await make("all"), await make("read")];
  const statuses = async () => [
    await statusWith(app, bearer(made)),
    (await ntfy("alerts", made)).status,
    await reader("user-info", made),
  ];
  using stream = await watchAs(app, bearer(made));
  using kept = await watchAs(app, bearer(other));
  expect(await statuses()).toEqual([200, 200, 200]);
  await app.api("DELETE", `/tokens/${made.id}`);
  await expect.poll(() => stream.ended).toBe(true);
  expect([await statuses(), kept.ended]).toEqual([[401, 401, 401], false]);
});

test("a token for reading changes nothing, and cannot list tokens or logins", async () => {
  const made = await make("read");
  const answers = await everyOperation(app, bearer(made), { id: alerts.id });
  expect(admitted(answers).flatMap(({ name, reads }) => (reads ? [] : name))).toEqual([
    ...["ANY /receive/{key}", "POST /api/v1/export/sql", "POST /api/v1/sql"],
    ...["auth.setup", "auth.login", "sql.run"],
  ]);
  const refused = answers.filter(({ status }) => status === 403).map(({ name }) => name);
  expect(refused).toEqual(expect.arrayContaining(["GET /api/v1/tokens", "GET /api/v1/logins"]));
  expect(refused).not.toContain("GET /api/v1/items");
  expect((await ntfy("alerts", made)).status).toBe(403);
  expect(
    await Promise.all(["subscription/list", "edit-tag", "mark-all-as-read"].map((path) => reader(path, made))),
  ).toEqual([200, 403, 403]);
});

test("a token for reading is shown no secret URL", async () => {
  const [hook, feed] = [await app.addProvider("incoming-webhook"), await app.addDisplay("feed-out")];
  const keys = new RegExp(
    [hook.receiveUrl, feed.feedUrls.atom].map((url) => /([\w-]+)(\.atom)?$/.exec(url)[1]).join("|"),
  );
  const telling = async (token, id) =>
    (await everyOperation(app, bearer(token), { id, only: ({ reads }) => reads })).filter(({ text }) =>
      keys.test(text),
    );
  const made = await make("read");
  expect([await telling(made, hook.id), await telling(made, feed.id)]).toEqual([[], []]);
  expect(await telling({ token: TOKEN }, hook.id)).not.toEqual([]);
});

test("a token for publishing reaches its own provider, and nothing else", async () => {
  const [own, other] = [await app.addProvider("manual", { topic: "own" }), alerts];
  const made = await make("publish", { providerId: own.id });
  const reached = async ({ id }) => admitted(await everyOperation(app, bearer(made), { id })).map(({ name }) => name);
  const [atOwn, atOther] = [await reached(own), await reached(other)];
  expect(atOther).toEqual([
    ...["ANY /receive/{key}", "GET /feeds/{key}.atom", "GET /feeds/{key}.json"],
    ...["PUT /ntfy", "POST /ntfy", "auth.state", "auth.setup", "auth.login"],
  ]);
  expect(atOwn.filter((name) => !atOther.includes(name))).toEqual([
    "POST /api/v1/providers/{id}/import",
    "POST /api/v1/providers/{id}/items",
    "providers.post",
  ]);

  const before = await app.api("GET", "/status");
  const body = JSON.stringify({ id: other.id, items: [{ title: "Posted" }] });
  await app.send(`/api/v1/providers/${own.id}/items?id=${other.id}`, { method: "POST", body, headers: bearer(made) });
  expect((await ntfy("own", made)).status).toBe(200);
  expect(await (await ntfy("alerts", made)).json()).toMatchObject({
    http: 403,
    message: expect.stringMatching(/has the topic own/),
  });
  expect([(await ntfy("new", made)).status, await reader("user-info", made)]).toEqual([403, 403]);
  expect(await app.items(own)).toHaveLength(2);
  expect(await app.api("GET", "/status")).toMatchObject({ items: before.items + 2, providers: before.providers });

  await app.api("DELETE", `/providers/${own.id}`);
  expect(await listed(made)).toBeUndefined();
});

test.each([
  [{ scope: "publish" }, /providerId: must be given with the scope publish/],
  [{ scope: "read", providerId: 2 }, /and with no other/],
  [{ scope: "publish", providerId: 999 }, /no provider 999/],
  [{ scope: "publish", providerId: 1 }, /collects its own items/],
  [{ scope: "admin" }, /must be read, publish or all/],
])("a token with %o is rejected", async ({ scope, ...more }, cause) => {
  await expect(make(scope, more)).rejects.toThrow(cause);
});

test("the rate limit slows only the client that exceeds it, each call in a batch counts, and INFOAGG_TOKEN has no limit", async () => {
  const flood = (headers) =>
    app.send(`/api/trpc/${Array(LIMITS.requestBurst).fill("auth.state")}?batch=1`, { headers });
  const [made, other, stranger] = [await make("all"), await make("all"), { "x-infoagg-client": "203.0.113.9" }];
  for (const headers of [bearer(made), stranger, bearer({ token: TOKEN })])
    expect((await flood(headers)).status).toBe(200);

  const refusal = await app.send("/api/v1/status", { headers: bearer(made) });
  expect([refusal.status, refusal.headers.get("retry-after")]).toEqual([429, "1"]);
  expect((await refusal.json()).message).toMatch(/limit is 100 a second/);
  expect([(await ntfy("alerts", made)).status, await reader("user-info", made)]).toEqual([429, 429]);
  expect(await statusWith(app, stranger)).toBe(429);
  expect(await statusWith(app, { ...stranger, ...bearer(other) })).toBe(200);
  expect((await ntfy("alerts", { token: TOKEN })).status).toBe(200);
  clock.advance(1000);
  expect(await statusWith(app, bearer(made))).toBe(200);
});

test("streams are capped for each token, and for INFOAGG_TOKEN only by the app's own limit", async () => {
  const headers = bearer(await make("read"));
  const open = (count, as) => Promise.allSettled(Array.from({ length: count }, () => watchAs(app, as)));
  const refusals = (results) => results.flatMap(({ reason }) => reason?.message ?? []);

  const ofToken = await open(LIMITS.callerStreams + 1, headers);
  expect(refusals(ofToken)).toEqual(["This token has 100 streams open, which is the limit."]);
  for (const { value } of ofToken) value?.close();
  (await watchAs(app, headers)).close();

  const all = await open(LIMITS.streams + 1, bearer({ token: TOKEN }));
  expect(refusals(all)).toEqual(["5000 streams are open, which is the limit."]);
  for (const { value } of all) value?.close();
});
