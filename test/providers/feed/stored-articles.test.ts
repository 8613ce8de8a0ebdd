import { expect, test } from "vitest";
import { startApp } from "../../support/app";
import { type Fields, rssOf, story } from "./documents";
import { startSite } from "./site";

const ARTICLE = `<html><body><article><p>${"The boats came in early, and the harbour was full. ".repeat(30)}</p></article></body></html>`;
const FULL = expect.stringContaining("The boats came in early");

/** Creates a provider in the real app, and lets it fetch the article of its feed's only entry. */
async function followArticle(app) {
  const site = await startSite({ "/post": ARTICLE });
  const config = { url: `${site.url}/feed`, fullArticle: true };
  const provider = await app.addProvider("feed", config);
  async function poll(edit: Fields, others: Fields[] = []) {
    site.pages["/feed"] = rssOf([...others, story(0, { link: "/post", ...edit })]);
    expect((await app.collect(provider)).error).toBeNull();
    return await app.items(provider);
  }
  const [item] = await poll({});
  return { site, config, provider, poll, item };
}

test("a starred article survives a failed fetch, an emptied entry and turning the setting off, and is still updated", async () => {
  await using app = await startApp();
  const { site, config, provider, poll, item } = await followArticle(app);
  await app.api("PATCH", `/items/${item.id}`, { starred: true });
  const kept = (title: string) => [{ id: item.id, starred: true, html: FULL, title }];

  site.pages["/post"] = { status: 500 };
  expect(await poll({ title: "Edited" })).toMatchObject(kept("Edited"));
  site.pages["/post"] = "<html><body><p>Subscribe to read on.</p></body></html>";
  expect(await poll({ title: "Emptied", description: "" })).toMatchObject(kept("Emptied"));
  await app.api("PATCH", `/providers/${provider.id}`, { config: { ...config, fullArticle: false } });
  expect(await poll({ title: "Turned off" })).toMatchObject(kept("Turned off"));
});

test("a purged entry with a new date comes back, with its excerpt until its article can be fetched", async () => {
  await using app = await startApp();
  const { site, provider, poll } = await followArticle(app);
  const others = [story(1, { link: undefined })];
  await poll({}, others);
  await app.api("PATCH", `/providers/${provider.id}`, { retention: { count: 1 } });
  await app.api("POST", "/purge");
  await app.api("PATCH", `/providers/${provider.id}`, { retention: {} });
  expect(await app.items(provider)).toMatchObject([{ title: "Story 1" }]);

  const redated = { pubDate: new Date(Date.now() + 5000).toUTCString() };
  site.pages["/post"] = { status: 500 };
  expect((await poll(redated, others))[0]).toMatchObject({ title: "Story 0", summary: story(0).description });
  site.pages["/post"] = ARTICLE;
  expect((await poll(redated, others))[0]).toMatchObject({ title: "Story 0", html: FULL });
});
