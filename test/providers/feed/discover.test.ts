import { expect, test } from "vitest";
import { discoverFeeds } from "@/providers/collect/feed/discover";

const LINK = '<link rel="alternate" type="application/rss+xml"';

test.each([
  ["a > in its title", `${LINK} title="Harbour > News" href="/feed">`, ["/feed"]],
  ["an unquoted address at its end", `${LINK} href=/feed>News`, ["/feed"]],
  ["a repeated attribute", `${LINK} href="/feed" HREF="/other">`, ["/feed"]],
  ["an address only after its end", `${LINK}> href="/feed">`, []],
  ["no end", `${LINK} href="/fe`, []],
])("a link with %s is read as a browser reads it", (_, html, paths) => {
  expect(discoverFeeds(html, "https://news.example/")).toEqual(paths.map((path) => `https://news.example${path}`));
});
