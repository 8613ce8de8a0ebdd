import { describe, expect, it } from "vitest";
import { MAX_ARTICLES } from "@/providers/collect/feed/full-articles";
import { type Fields, rssOf, stories, story } from "./documents";
import { followFeed } from "./follow";
import { type Page, redirect, type Site, startSite } from "./site";

const PARAGRAPH = `<p>${"The boats came in early, and the harbour was full by noon. ".repeat(12)}</p>`;
const ARTICLE = `<!doctype html><html><head><title>Boats</title></head><body><nav><a href="/">Site menu</a></nav>
  <article>${PARAGRAPH}<img src="boat.jpg">${PARAGRAPH}</article><footer>Small print</footer></body></html>`;
const FULL = expect.stringContaining("The boats came in early");
/** An item without a body, which makes the store keep the body that it already has. */
const NO_BODY = { html: undefined, text: undefined };

const local = (number: number): Fields => ({ link: `/posts/${number}` });
const articlesAsked = (site: Site) => site.requests.map(({ path }) => path).filter((path) => path !== "/feed");

async function followArticles(count: number, page: Page = ARTICLE) {
  const followed = await followFeed(rssOf(stories(count, local)), { fullArticle: true });
  for (let number = 0; number <= count; number++) followed.site.pages[`/posts/${number}`] = page;
  return followed;
}

describe("full articles", () => {
  it("replace the excerpt with the page's main text", async () => {
    const { site, feed } = await followArticles(1);
    const [item] = await feed.run();
    expect(item).toMatchObject({ title: "Story 0", html: FULL });
    expect(item?.html).toContain(`${site.url}/posts/boat.jpg`);
    expect(item?.html).not.toMatch(/Site menu|Small print/);
  });

  it("are found on a page that leaves out its outer tags", async () => {
    const { feed } = await followArticles(1, `<!doctype html><title>Boats</title><article>${PARAGRAPH}</article>`);
    expect(await feed.run()).toMatchObject([{ html: FULL }]);
  });

  it("are not fetched unless asked for, nor later for old entries", async () => {
    const { site, feed } = await followArticles(2);
    feed.config.fullArticle = false;
    await feed.run();
    feed.config.fullArticle = true;
    site.pages["/feed"] = rssOf(stories(3, local));
    await feed.run();
    expect(articlesAsked(site)).toEqual(["/posts/2"]);
  });

  it("are fetched for the newest entries only, when there are many", async () => {
    const { site, feed } = await followArticles(MAX_ARTICLES + 2);
    expect(await feed.run()).toHaveLength(MAX_ARTICLES + 2);
    expect(articlesAsked(site)).toHaveLength(MAX_ARTICLES);
    expect(articlesAsked(site)).not.toContain("/posts/0");
  });

  it("are no longer requested once the site asks for a pause", async () => {
    const { site, feed } = await followArticles(20, { status: 429, headers: { "retry-after": "60" } });
    expect(await feed.run()).toHaveLength(20);
    expect(articlesAsked(site).length).toBeLessThan(10);
  });

  it.each<[string, Page]>([
    ["fails", { status: 500 }],
    ["is no web page", { body: ARTICLE, headers: { "content-type": "application/pdf" } }],
    ["is a paywall", "<html><body><p>Subscribe</p></body></html>"],
    ["is nested too deep", `<html><body>${"<div>".repeat(1000)}${PARAGRAPH}`],
  ])("leave the feed's own body when the page %s", async (_, page) => {
    const { feed } = await followArticles(1, page);
    expect(await feed.run()).toMatchObject([{ html: story(0).description }]);
    expect(feed.warnings).toEqual([expect.stringContaining("/posts/0")]);
  });

  it("are never replaced by the excerpt when the entry is edited", async () => {
    const { site, feed } = await followArticles(1);
    await feed.run();
    site.pages["/feed"] = rssOf([story(0, { ...local(0), title: "Edited" })]);
    expect(await feed.run()).toMatchObject([{ title: "Edited", html: FULL }]);

    site.pages["/feed"] = rssOf([story(0, { ...local(0), title: "Edited again" })]);
    site.pages["/posts/0"] = { status: 500 };
    expect(await feed.run()).toMatchObject([{ title: "Edited again", ...NO_BODY }]);
  });

  it("are not replaced by a paywall that has more text than the feed", async () => {
    const { site, feed } = await followArticles(1);
    await feed.run();
    site.pages["/feed"] = rssOf([story(0, { ...local(0), title: "Edited" })]);
    site.pages["/posts/0"] =
      `<html><body><article><p>${"Subscribe to read on. ".repeat(30)}</p></article></body></html>`;
    expect(await feed.run()).toMatchObject([NO_BODY]);
    expect(feed.warnings).toEqual([expect.stringContaining("much less text")]);
  });

  it("are not replaced by the excerpt when the setting is turned off", async () => {
    const { feed } = await followArticles(1);
    await feed.run();
    feed.config.fullArticle = false;
    expect(await feed.run()).toMatchObject([NO_BODY]);
  });

  it("are not replaced by the excerpt when the entry has been forgotten", async () => {
    const { feed } = await followArticles(1);
    await feed.run();
    feed.state = {};
    expect(await feed.run()).toMatchObject([{ ...NO_BODY, summary: story(0).description }]);
  });

  it("that failed or did not fit are fetched by the next run, though the feed is unchanged", async () => {
    const { site, feed } = await followArticles(MAX_ARTICLES + 2);
    site.pages["/posts/9"] = { status: 502 };
    await feed.run();
    expect(feed.warnings).toEqual([expect.stringContaining("/posts/9"), expect.stringContaining("get to 2 full")]);
    site.pages["/posts/9"] = ARTICLE;
    expect(await feed.run()).toMatchObject([0, 1, 9].map((number) => ({ title: `Story ${number}`, html: FULL })));
    expect(await feed.run()).toEqual([]);
  });

  it("are tried in three runs, and no more", async () => {
    const { site, feed } = await followArticles(1, { status: 500 });
    for (let run = 0; run < 5; run++) await feed.run();
    expect(articlesAsked(site)).toHaveLength(3);
  });

  it("send credentials only to the feed's own origin, redirects included", async () => {
    const other = await startSite({ "/post": ARTICLE });
    const entries = [story(0, local(0)), story(1, { link: `${other.url}/post` })];
    const credentials = { login: { username: "ann", password: "x" }, headers: { "X-Key": "k" } };
    const { site, feed } = await followFeed(rssOf(entries), { fullArticle: true, ...credentials });
    site.pages["/posts/0"] = redirect(302, `${other.url}/post`);

    expect(await feed.run()).toMatchObject([{ html: FULL }, { html: FULL }]);
    expect(site.requests[1]?.headers).toMatchObject({ authorization: expect.any(String), "x-key": "k" });
    expect(other.requests.map(({ headers }) => headers.authorization ?? headers["x-key"])).toEqual([
      undefined,
      undefined,
    ]);
  });
});
