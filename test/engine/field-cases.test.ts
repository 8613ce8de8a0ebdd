// Real-world problems that involve both the feed plugin and the engine. Parsing and dates have tests of their own.
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { DAY, fakeClock, HOUR } from "../support/fake-clock";
import { installRecorder } from "../support/recorder";
import { rss, serve } from "../support/site";

const clock = fakeClock();
let app;
beforeAll(async () => {
  app = await startApp({ clock });
});
afterAll(() => app.close());

const entry = (name, more) => ({
  guid: name,
  title: name,
  link: `https://example.com/${name}`,
  description: `The whole story of ${name}, at length.`,
  pubDate: clock.now().toUTCString(),
  ...more,
});

test("only news alerts: not a first run, an old entry that slides into view, a new headline or a new GUID", async () => {
  let entries = Array.from({ length: 50 }, (_, index) => entry(`first-${index}`));
  await using site = await serve((_, response) => response.end(rss("News", entries)));
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  const feed = await app.addProvider("feed", { url: site.url });
  await app.map(feed, await app.addDisplay("recorder"));
  await app.collect(feed);
  const read = (await app.items(feed)).slice(0, 2);
  for (const { id } of read) await app.api("PATCH", `/items/${id}`, { read: true });

  const [retitled, renumbered, ...rest] = entries;
  entries = [
    entry("news"),
    { ...retitled, title: "Rewritten" },
    { ...renumbered, guid: "other", link: "https://example.com/moved" },
    ...rest,
    entry("old", { pubDate: "1 Jan 2025 00:00 GMT" }),
  ];
  expect(await app.collect(feed)).toMatchObject({ stored: 2 });
  await app.idle();
  expect(recorder.titles()).toEqual(["news"]);
  expect((await app.items(feed)).filter((item) => item.read)).toMatchObject([
    { id: read[0].id, title: "Rewritten" },
    { id: read[1].id, url: "https://example.com/moved" },
  ]);
});

test("an entry dated next year sorts by when it was first seen", async () => {
  const entries = [entry("future", { pubDate: new Date(Number(clock.now()) + 365 * DAY).toUTCString() })];
  await using site = await serve((_, response) => response.end(rss("News", entries)));
  const feed = await app.addProvider("feed", { url: site.url });
  await app.collect(feed);
  clock.advance(HOUR);
  entries.push(entry("today"));
  await app.collect(feed);
  expect(await app.titles({ provider: feed.id })).toEqual(["today", "future"]);
});

test.each([
  [429, "7200", 2 * HOUR],
  [503, "999999999", DAY],
])(
  "after %i with Retry-After %s the provider waits, and so does the rest of its site",
  async (status, retryAfter, wait) => {
    await using site = await serve((_, response) => response.writeHead(status, { "retry-after": retryAfter }).end());
    const add = (path) => app.addProvider("feed", { url: site.url + path }, { schedule: "10m" });
    const [first] = [await add("/a")];
    await app.finished(first.run);
    const second = await add("/b");
    expect((await app.finished(second.run)).error).toMatch(/asked for a pause/);
    expect(site.requests).toHaveLength(1);
    for (const provider of [first, second]) {
      expect(new Date((await app.provider(provider)).nextRunAt) - clock.now()).toBe(wait);
      await app.api("DELETE", `/providers/${provider.id}`);
    }
  },
);

test("cache headers postpone the next run", async () => {
  await using site = await serve((_, response) =>
    response.setHeader("cache-control", "max-age=3600").end(rss("News", [])),
  );
  const feed = await app.addProvider("feed", { url: site.url }, { schedule: "1m" });
  await app.finished(feed.run);
  expect(new Date((await app.provider(feed)).nextRunAt) - clock.now()).toBe(HOUR);
  await app.api("DELETE", `/providers/${feed.id}`);
});

test.each([
  [301, "/feed", "/feed"],
  [302, "/feed", "/old"],
  [301, "/login", "/old"],
])("after a %i to %s the URL is %s", async (status, location, kept) => {
  const pages = { "/feed": rss("News", [entry("a")]), "/login": "<html><body><form>Log in</form></body></html>" };
  await using site = await serve(({ url }, response) =>
    pages[url] ? response.end(pages[url]) : response.writeHead(status, { location }).end(),
  );
  const feed = await app.addProvider("feed", { url: `${site.url}/old` });
  expect((await app.collect(feed)).status).toBe(location === "/feed" ? "succeeded" : "failed");
  expect((await app.provider(feed)).config.url).toBe(site.url + kept);
});

test("a site's URL is previewed as its feed, with nothing stored", async () => {
  const page = '<html><head><link rel="alternate" type="application/rss+xml" href="/feed"></head></html>';
  await using site = await serve(({ url }, response) =>
    response.end(url === "/feed" ? rss("Harbour", [entry("b"), entry("a")]) : page),
  );
  const before = await app.api("GET", "/status");
  expect(await app.mutate("providers.preview", { plugin: "feed", config: { url: site.url } })).toMatchObject({
    ...{ name: "Harbour", total: 2, config: { url: `${site.url}/feed` } },
    items: [{ title: "b" }, { title: "a" }],
  });
  expect(await app.api("GET", "/status")).toEqual(before);
  expect(site.requests[0].headers).toMatchObject({
    accept: expect.stringContaining("rss"),
    "user-agent": expect.stringContaining("InformationAggregator"),
  });
});

test("a password in a feed's URL is a secret from the start", async () => {
  await using site = await serve((_, response) => response.end(rss("News", [])));
  const feed = await app.addProvider("feed", { url: site.url.replace("//", "//ada:p%40ssword@") });
  expect(feed.config).toEqual({ url: `${site.url}/`, login: { username: "ada", password: "********" } });
  await app.collect(feed);
  expect(site.requests[0].headers.authorization).toBe(`Basic ${btoa("ada:p@ssword")}`);
});

test("a stream tells proxies not to buffer it", async () => {
  const response = await app.request("/api/v1/events");
  await response.body.cancel();
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "x-accel-buffering": "no",
    "cache-control": expect.stringContaining("no-transform"),
  });
});
