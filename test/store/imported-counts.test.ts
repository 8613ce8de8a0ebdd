import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { rss, serve } from "../support/site";

test("the items of a feed that came from an OPML file are counted", async () => {
  await using app = await startApp();
  await using site = await serve((_, response) => response.end(rss("Harbour", [{ title: "Tides", guid: "tides" }])));
  await app.request("/api/v1/opml", {
    method: "POST",
    body: `<opml><body><outline xmlUrl="${site.url}"/></body></opml>`,
  });
  await expect.poll(() => app.titles()).toEqual(["Tides"]);
  expect(await app.api("GET", "/status")).toMatchObject({ items: 1 });
  expect(await app.query("items.unread")).toMatchObject({ total: 1 });
});
