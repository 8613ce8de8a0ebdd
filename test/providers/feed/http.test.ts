import { describe, expect, it } from "vitest";
import { rssOf, stories } from "./documents";
import { follow, followFeed, itemsOf } from "./follow";
import { redirect, startSite } from "./site";

const FEED = rssOf(stories(2));
const MONDAY = "Mon, 26 Jan 2026 09:00:00 GMT";
const TUESDAY = "Tue, 27 Jan 2026 09:00:00 GMT";
const LOGIN = { username: "ann", password: "p@ss" };
const BASIC = `Basic ${btoa("ann:p@ss")}`;

const announcing = (links: string) => `<!doctype html><html><head><title>Home</title>${links}</head></html>`;
const announcement = (href: string) => `<link rel="alternate" type="application/rss+xml" href="${href}">`;

describe("conditional requests", () => {
  it.each([
    ["the ETag is stuck", { etag: '"1"', "last-modified": TUESDAY }],
    ["Last-Modified is stuck", { etag: '"2"', "last-modified": MONDAY }],
    ["both are stuck", { etag: '"1"', "last-modified": MONDAY }],
  ])("read a changed feed and keep each validator when %s", async (_, headers) => {
    const { site, feed } = await followFeed({ body: FEED, headers: { etag: '"1"', "last-modified": MONDAY } });
    await feed.run();
    site.pages["/feed"] = { body: rssOf(stories(3)), headers };
    expect(await feed.run()).toHaveLength(1);

    site.pages["/feed"] = { status: 304 };
    expect([await feed.run(), await feed.run()]).toEqual([[], []]);
    expect(site.requests.at(-1)?.headers).toMatchObject({
      "if-none-match": headers.etag,
      "if-modified-since": headers["last-modified"],
    });
  });

  it("start again at a new URL, and the items keep their keys", async () => {
    const { site, feed } = await followFeed({ body: FEED, headers: { etag: '"1"' } });
    const before = await feed.run();
    site.pages["/other"] = FEED;
    feed.config.url = `${site.url}/other`;
    expect(await feed.run()).toEqual(before);
    expect(site.requests.at(-1)?.headers).not.toHaveProperty("if-none-match");
  });

  it("wait as long as cache headers ask, on a 304 too", async () => {
    const { site, feed } = await followFeed({ body: FEED, headers: { etag: '"1"', "cache-control": "max-age=7200" } });
    await feed.run();
    expect(feed.postponed).toBe(7200);
    site.pages["/feed"] = { status: 304, headers: { date: MONDAY, expires: TUESDAY } };
    await feed.run();
    expect(feed.postponed).toBe(86_400);
  });
});

describe("requests", () => {
  it("list the feed types in their Accept header", async () => {
    const { feed } = await followFeed(({ accept }) => (accept?.includes("rss+xml") ? { body: FEED } : { status: 406 }));
    expect(await feed.run()).toHaveLength(2);
  });

  it("carry the login and the extra headers, which stay out of the state", async () => {
    const { site, feed } = await followFeed(FEED, { login: LOGIN, headers: { "X-Key": "k3y-value" } });
    await feed.run();
    expect(site.requests[0]?.headers).toMatchObject({ authorization: BASIC, "x-key": "k3y-value" });
    expect(JSON.stringify(feed.state)).not.toMatch(/p@ss|k3y-value/);
  });

  it("move a login out of the URL and into the secret setting", async () => {
    const site = await startSite({ "/feed": FEED });
    const feed = follow({ url: `${site.url.replace("//", "//ann:p%40ss@")}/feed` });
    await feed.run();
    expect(site.requests[0]?.headers.authorization).toBe(BASIC);
    expect(feed.config).toEqual({ url: `${site.url}/feed`, login: LOGIN });
  });
});

describe("redirects", () => {
  it.each([
    [301, "/new"],
    [308, "/new"],
    [302, "/feed"],
    [307, "/feed"],
  ])("after a %i, the URL is %s", async (status, path) => {
    const { site, feed } = await followFeed(redirect(status, "/new"));
    site.pages["/new"] = FEED;
    expect([(await feed.run()).length, (await feed.run()).length]).toEqual([2, 0]);
    expect(feed.config.url).toBe(site.url + path);
  });

  it("do not save a new URL that returns no feed", async () => {
    const { site, feed } = await followFeed(redirect(301, "/parked"));
    site.pages["/parked"] = "<html><title>For sale</title></html>";
    await expect(feed.run()).rejects.toThrow("For sale");
    expect(feed.config.url).toBe(`${site.url}/feed`);
  });

  it("do not save a new URL that would send the login to another site", async () => {
    const other = await startSite({ "/feed": FEED });
    const { site, feed } = await followFeed(redirect(301, `${other.url}/feed`), { login: LOGIN });
    await feed.run();
    expect(feed.config.url).toBe(`${site.url}/feed`);
  });
});

describe("a run fails", () => {
  it.each([
    ["a refusal", { status: 403 }, /answered 403.*header/],
    ["a 304 that nobody asked for", { status: 304 }, /answered 304/],
    ["a login page", '<html><title>Sign in</title><input type="password">', /web page \("Sign in"\).*login/],
    ["a page that quotes a feed", `<html><body><pre>${FEED}</pre>`, /names no feed/],
    ["an empty answer", " ", /empty answer/],
    ["an error in words", "Database is down", /not an RSS, Atom or JSON feed.*Database is down/],
    ["an error in JSON", '{"error":"quota","items":[]}', /not an RSS, Atom or JSON feed.*quota/],
    ["an error in a feed's root", "<rss><error>Quota</error></rss>", /not an RSS, Atom or JSON feed/],
    ["other XML", '<?xml version="1.0"?><urlset><url/></urlset>', /not an RSS, Atom or JSON feed/],
    ["a feed cut off before any entry", "<rss><channel><title>Harb", /breaks off/],
  ])("on %s, and says so", async (_, page, message) => {
    await expect(itemsOf(page)).rejects.toThrow(message);
  });

  it.each([429, 503])("on a %i, with the wait that it names", async (status) => {
    await expect(itemsOf({ status, headers: { "retry-after": "120" } })).rejects.toMatchObject({
      name: "RetryLater",
      seconds: 120,
    });
  });
});

describe("a site's URL", () => {
  it("leads to the main feed that the page links to, whose URL is saved", async () => {
    const links = `<!-- ${announcement("/old")} --><base href="/blog/"><link rel=alternate hreflang=de href=/de>
      <link rel="alternate" type="application/json" href="/api">${announcement("comments/feed")}${announcement("gone")}
      <LINK HREF='feed?a=1&amp;b=2' TYPE='application/atom+xml' REL=alternate />`;
    const site = await startSite({ "/": announcing(links), "/blog/feed?a=1&b=2": FEED, "/blog/comments/feed": FEED });
    const feed = follow({ url: site.url });
    expect(await feed.run()).toHaveLength(2);
    expect(feed.config.url).toBe(`${site.url}/blog/feed?a=1&b=2`);
    expect(site.requests.map(({ path }) => path)).toEqual(["/", "/blog/gone", "/blog/feed?a=1&b=2"]);
  });

  it("is searched only until a feed was read from it", async () => {
    const { site, feed } = await followFeed(FEED);
    await feed.run();
    const page = announcing(announcement("/public"));
    Object.assign(site.pages, { "/feed": page, "/home": page, "/public": FEED });
    await expect(feed.run()).rejects.toThrow(/web page.*not a feed/);

    feed.config.url = `${site.url}/home`;
    await feed.run();
    expect(feed.config.url).toBe(`${site.url}/public`);
  });

  it("is not followed from page to page", async () => {
    const { site, feed } = await followFeed(announcing(announcement("/feed")));
    await expect(feed.run()).rejects.toThrow("not a feed");
    expect(site.requests).toHaveLength(2);
  });

  it("does not send its login to a feed on another site", async () => {
    const other = await startSite({ "/feed": FEED });
    const { feed } = await followFeed(announcing(announcement(`${other.url}/feed`)), { login: LOGIN });
    await expect(feed.run()).rejects.toThrow(`${other.url}/feed`);
    expect(other.requests).toEqual([]);
  });
});
