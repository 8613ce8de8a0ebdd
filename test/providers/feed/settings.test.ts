import { z } from "information-aggregator/core";
import { describe, expect, it } from "vitest";
import plugin from "@/providers/collect/feed";
import { settings } from "@/providers/collect/feed/settings";

describe("the URL", () => {
  it.each([
    ["https://news.example/feed", "https://news.example/feed"],
    [" news.example\n", "https://news.example"],
    ["news.example/a?b=c:d", "https://news.example/a?b=c:d"],
    ["//news.example/feed", "https://news.example/feed"],
    ["feed://news.example/feed", "http://news.example/feed"],
    ["feed:https://news.example/feed", "https://news.example/feed"],
    ["localhost:8080/feed", "http://localhost:8080/feed"],
    ["127.0.0.1/feed", "http://127.0.0.1/feed"],
  ])("takes %j as %s", (url, expected) => {
    expect(settings.parse({ url }).url).toBe(expected);
  });

  it.each(["", "news", "not an address", "3.14", "https://", "ftp://news.example", "file:///feed.xml", "a@b.example"])(
    "refuses %j, and shows an example",
    (url) => {
      expect(settings.safeParse({ url }).error?.issues).toMatchObject([
        { path: ["url"], message: expect.stringContaining("such as https://") },
      ]);
    },
  );
});

it("the form asks for a URL, and puts the other fields under More settings", () => {
  expect(plugin).toMatchObject({ id: "feed", mode: "scheduled", config: settings });
  expect(z.toJSONSchema(settings, { io: "input" })).toMatchObject({
    required: ["url"],
    properties: {
      url: { type: "string", title: "URL" },
      fullArticle: { advanced: true },
      login: { advanced: true },
      headers: { advanced: true },
    },
  });
});
