import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { fakeClock, MINUTE } from "../support/fake-clock";
import { rss, serve } from "../support/site";

const PASSWORD = "correct horse";
const [ALL, READ, KEPT, STARRED] = ["reading-list", "read", "kept-unread", "starred"].map(
  (state) => `user/-/state/com.google/${state}`,
);
const clock = fakeClock();
let app, ticket;

const form = (fields) =>
  new URLSearchParams(
    Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => [name, value])),
  );
const logIn = (Passwd) =>
  app.send("/greader/accounts/ClientLogin", { method: "POST", body: form({ Email: "me", Passwd }) });
const send = (path, init) =>
  app.send(`/greader/reader/api/0/${path}`, { headers: { authorization: `GoogleLogin auth=${ticket}` }, ...init });
const get = async (path, fields = {}) => (await send(`${path}?${form({ output: "json", ...fields })}`)).json();
const post = (path, fields) => send(path, { method: "POST", body: form(fields) });
const change = async (path, fields) => expect(await (await post(path, fields)).text()).toBe("OK");
const ids = async (fields) => (await get("stream/items/ids", fields)).itemRefs.map(({ id }) => Number(id));
const subscription = async (id) => (await get("subscription/list")).subscriptions.find((one) => one.id === id);
const hex = (id) => id.toString(16).padStart(16, "0");

async function source(items, more) {
  const provider = await app.addProvider("manual", {}, more);
  await app.post(provider, items);
  const s = `feed/${provider.id}`;
  return { provider, s, ids: (await app.items(provider)).map(({ id }) => id).sort((a, b) => a - b) };
}
const numbered = (length) => Array.from({ length }, (_, index) => ({ title: `Item ${index}` }));

beforeAll(async () => {
  app = await startApp({ clock, env: { INFOAGG_PASSWORD: PASSWORD } });
  ticket = /^SID=.+\nLSID=.+\nAuth=(.+)\n$/.exec(await (await logIn(TOKEN)).text())[1];
});
afterAll(() => app.close());

test("only an API token can log in, and its ticket is accepted in the header, or as T in a POST", async () => {
  expect((await logIn(PASSWORD)).status).toBe(401);
  const login = await app.send("/api/trpc/auth.login", {
    method: "POST",
    body: JSON.stringify({ password: PASSWORD }),
    headers: { "content-type": "application/json" },
  });
  for (const headers of [
    { cookie: login.headers.get("set-cookie").split(";")[0] },
    { authorization: "GoogleLogin auth=no" },
  ]) {
    const refused = await send("user-info", { headers });
    expect([refused.status, refused.headers.get("x-reader-google-bad-token")]).toEqual([401, "true"]);
  }
  const T = await (await send("token")).text();
  expect(await (await send("user-info", { method: "POST", headers: {}, body: form({ T }) })).json()).toMatchObject({
    userId: "1",
  });
  expect((await send(`user-info?T=${T}`, { headers: {} })).status).toBe(401);
});

test("an item is returned in full, for every form of its id", async () => {
  const folder = await app.api("POST", "/folders", { name: "Talk/Radio" });
  const episode = {
    title: "Episode",
    author: "Ada",
    url: "https://example.com/1",
    html: "<p>Notes</p><script>alert(1)</script>",
    publishedAt: "2026-01-01T00:00:00Z",
    attachments: [{ url: "https://example.com/1.mp3", type: "audio/mpeg" }],
  };
  const { s, ids: all } = await source([...numbered(20), episode], { name: "Show", folderId: folder.id });
  const id = all.at(-1);
  const long = `tag:google.com,2005:reader/item/${hex(id)}`;
  const now = clock.now().getTime();
  for (const i of [id, hex(id), long]) {
    const { items } = await (await post("stream/items/contents", { i: [i, 999_999, "ffffffffffffffff"] })).json();
    expect(items).toMatchObject([
      {
        id: long,
        title: "Episode",
        author: "Ada",
        published: 1_767_225_600,
        crawlTimeMsec: `${now}`,
        timestampUsec: `${now}000`,
        categories: [ALL, "user/-/label/Talk/Radio"],
        alternate: [{ href: episode.url }],
        canonical: [{ href: episode.url }],
        summary: { content: "<p>Notes</p>" },
        content: { content: "<p>Notes</p>" },
        origin: { streamId: s, title: "Show" },
        enclosure: [{ href: "https://example.com/1.mp3", type: "audio/mpeg" }],
      },
    ]);
  }
  for (const path of [s, encodeURIComponent(s), "user/1/label/Talk/Radio"]) {
    const { items, continuation } = await get(`stream/contents/${path}`);
    expect([items.length, items[0].id, typeof continuation]).toEqual([20, long, "string"]);
  }
});

test("text, a summary and data become escaped HTML", async () => {
  const { s } = await source([{ text: "a < b\nc\n\nd" }, { summary: "<i>&" }, { data: { "<k>": [1, "<v>"] } }]);
  const { items } = await get("stream/contents", { s, r: "o" });
  expect(items.map((item) => item.summary.content)).toEqual([
    "<p>a &lt; b<br>c</p><p>d</p>",
    "<p>&lt;i&gt;&amp;</p>",
    "<ul><li><b>&lt;k&gt;</b>: <ul><li>1</li><li>&lt;v&gt;</li></ul></li></ul>",
  ]);
});

test("paging works in either order, even if items arrive between pages", async () => {
  const { provider, s, ids: all } = await source(numbered(120));
  expect((await get("stream/contents", { s, n: 500 })).items).toHaveLength(120);
  const oldest = await get("stream/items/ids", { s, n: 100, r: "o" });
  expect(await get("stream/items/ids", { s, r: "o", c: oldest.continuation })).toEqual({
    itemRefs: all.slice(100).map((id) => ({ id: `${id}` })),
  });
  const newest = await get("stream/items/ids", { s, n: 100 });
  await app.post(provider, numbered(1));
  expect(await ids({ s, n: 50_000, c: newest.continuation })).toEqual(all.slice(0, 20).reverse());
});

test("time limits apply to when an item was received, and can be in any unit", async () => {
  clock.advance(MINUTE);
  const {
    provider,
    s,
    ids: [early],
  } = await source(numbered(1));
  const between = clock.now().getTime() / 1000 + 30;
  clock.advance(MINUTE);
  await app.post(provider, [{ title: "Backdated", publishedAt: "2001-01-01T00:00:00Z" }]);
  const late = early + 1;
  for (const time of [between, `${between}.25`, between * 1e3, between * 1e6]) {
    expect(await ids({ s: ALL, ot: time })).toEqual([late]);
    expect(await ids({ s, nt: time })).toEqual([early]);
  }
  expect(await ids({ ot: between + 30 })).toEqual([late]);
  expect(await ids({ ot: between + 31 })).toEqual([]);
  await change("mark-all-as-read", { s, ts: between * 1e6 });
  expect(await ids({ s, xt: READ })).toEqual([late]);
});

test("marks reach the store, the streams and the counts", async () => {
  const folder = await app.api("POST", "/folders", { name: "Marks" });
  const {
    s,
    ids: [a, b, c],
  } = await source(numbered(3), { folderId: folder.id });
  const other = await source(numbered(1));
  const label = "user/-/label/Marks";
  await change("edit-tag", { i: [a, hex(b)], a: [READ, STARRED], r: KEPT });
  await change("edit-tag", { i: b, a: [KEPT, "user/-/state/com.google/tracking-kept-unread"] });
  await change("edit-tag", { i: a, r: STARRED });
  expect(await app.api("GET", `/items/${a}`)).toMatchObject({ read: true, starred: false });
  expect(await ids({ s: STARRED })).toEqual([b]);
  expect(await ids({ s: READ, it: s })).toEqual([a]);
  expect(await ids({ s: label, xt: [READ, STARRED] })).toEqual([c]);
  const newestItemTimestampUsec = `${clock.now().getTime()}000`;
  expect((await get("unread-count")).unreadcounts).toEqual(
    expect.arrayContaining([s, label].map((id) => ({ id, count: 2, newestItemTimestampUsec }))),
  );

  await change("mark-all-as-read", { s: READ });
  await change("mark-all-as-read", { s: STARRED });
  expect(await ids({ s, xt: READ })).toEqual([c]);
  await change("mark-all-as-read", { s: label });
  expect(await ids({ s: KEPT, n: 1 })).toEqual(other.ids);
  expect(await ids({ s, xt: READ })).toEqual([]);
  await change("mark-all-as-read", { s: ALL });
  expect((await get("unread-count")).max).toBe(0);
});

test("a feed is subscribed to once, renamed, moved to a folder and deleted", async () => {
  await using site = await serve((request, response) =>
    request.url.endsWith(".xml")
      ? response.end(rss("Blog", [{ title: "Post", guid: "1" }]))
      : response.writeHead(404).end(),
  );
  const url = `${site.url}/feed.xml`;
  expect((await post("subscription/quickadd", { quickadd: `${site.url}/gone` })).status).toBe(400);
  const { streamId: s, ...added } = await (await post("subscription/quickadd", { quickadd: url })).json();
  expect(added).toEqual({ numResults: 1, query: url, streamName: "Blog" });
  await app.idle();
  expect(await ids({ s })).toHaveLength(1);

  await change("subscription/edit", { ac: "subscribe", s: `feed/${url}`, t: "Mine", a: "user/-/label/New" });
  expect((await get("subscription/list")).subscriptions.filter((one) => one.url === url)).toMatchObject([
    { id: s, title: "Mine", categories: [{ id: "user/-/label/New", label: "New" }] },
  ]);
  await change("rename-tag", { s: "user/-/label/New", dest: "user/-/label/Newer" });
  expect((await get("tag/list")).tags).toContainEqual({ id: "user/-/label/Newer", label: "Newer", type: "folder" });
  await change("subscription/edit", { ac: "edit", s, r: "user/-/label/Another" });
  expect((await subscription(s)).categories).toHaveLength(1);
  await change("subscription/edit", { ac: "edit", s, r: "user/-/label/Newer" });
  expect((await subscription(s)).categories).toEqual([]);
  await change("subscription/edit", { ac: "edit", s, a: "user/-/label/Newer" });
  await change("disable-tag", { s: "user/-/label/Newer" });
  expect(await subscription(s)).toMatchObject({ title: "Mine", categories: [] });

  await change("subscription/edit", { ac: "unsubscribe", s });
  expect(await subscription(s)).toBeUndefined();
  expect((await post("subscription/edit", { ac: "unsubscribe", s: `feed/${(await app.system()).id}` })).status).toBe(
    409,
  );
  expect(await app.list("/trash")).toMatchObject([{ kind: "provider", name: "Mine" }]);
});

test("unsubscribing from a provider that is not a feed is rejected, and the call then deletes nothing", async () => {
  const notes = await app.addProvider("manual", {}, { name: "My notes" });
  const feed = await app.addProvider("feed", { url: "http://127.0.0.1:9/feed" });
  const fields = { ac: "unsubscribe", s: [feed, notes].map(({ id }) => `feed/${id}`) };
  const response = await post("subscription/edit", fields);
  expect([response.status, await response.text()]).toEqual([409, expect.stringContaining("My notes is not a feed")]);
  for (const provider of [feed, notes]) expect(await app.provider(provider)).toMatchObject({ paused: false });
});

test.each([
  ["stream/items/ids", { n: "-1" }, 400, "n: must be a whole number"],
  ["stream/items/ids", { ot: "yesterday" }, 400, "ot: must be a Unix time"],
  ["stream/items/ids", { c: "x" }, 400, "c: is not a continuation"],
  ["stream/items/ids", { s: "things" }, 400, "s: must be feed/ID"],
  ["stream/items/ids", { s: "user/-/state/com.google/odd" }, 400, 'no state "odd"'],
  ["stream/items/ids", { s: "feed/9999" }, 404, 'no subscription "9999"'],
  ["stream/items/contents", {}, 400, "i: is required"],
  ["stream/items/contents", { i: "1f" }, 400, "must be a decimal id"],
  ["stream/items/contents", { i: Array(10_001).fill(1) }, 400, "at most 10000"],
  ["edit-tag", { i: 1 }, 400, "a: is required"],
  ["edit-tag", { i: 1, a: READ, r: READ }, 400, "both read and unread"],
  ["edit-tag", { i: "1".repeat(2 ** 20) }, 413, "larger than 1 MB"],
  ["mark-all-as-read", {}, 400, "s: is required"],
  ["subscription/edit", { ac: "drop", s: "feed/1" }, 400, "ac: must be subscribe"],
  ["subscription/edit", { ac: "unsubscribe", s: "user/-/label/1" }, 400, "s: must be feed/ID"],
  ["rename-tag", { s: "user/-/label/None", dest: "user/-/label/Any" }, 404, 'no label "None"'],
  ["friend/list", {}, 404, "not offered"],
])("%s rejects bad request %#, and says why", async (path, fields, status, cause) => {
  const response = await post(path, fields);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(cause)]);
});
