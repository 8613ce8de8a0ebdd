import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { parseFeed } from "@/providers/collect/feed/download";
import { type FeedEntry, MAX_ENTRIES, UnreadableFeed } from "@/providers/collect/feed/parse/model";
import { seeded } from "../../support/property";
import { item, jsonFeed, rss, rssOf, stories, story } from "./documents";
import { followFeed, itemsOf } from "./follow";

const [FIRST, LAST] = [item({ title: "First" }), item({ title: "Last" })];
const LINK = "<link>https://news.example/2</link>";

function entriesIn(text: string): FeedEntry[] {
  try {
    return parseFeed(text, "https://news.example/feed")?.entries.map(({ read }) => read()) ?? [];
  } catch (error) {
    if (error instanceof UnreadableFeed) return [];
    throw error;
  }
}

describe("a damaged feed", () => {
  it.each([
    ["a byte-order mark", "\ufeff"],
    ["blank lines", '\n\n  <?xml version="1.0"?>'],
    ["a script's warning", "<br /><b>Warning</b>: headers already sent<br />"],
    ["a comment that quotes a page", "<!-- <html> -->"],
  ])("is read after %s", async (_, start) => {
    expect(await itemsOf(start + rss(FIRST))).toMatchObject([{ title: "First" }]);
  });

  it.each([
    ["a bare ampersand", `<item><title>Fish & chips</title>${LINK}</item>`, "Fish & chips"],
    ["a bare bracket", `<item><title>I <3 fish</title>${LINK}</item>`, "I <3 fish"],
    ["HTML entities", `<item><title>Caf&eacute;&nbsp;&unknown;</title>${LINK}</item>`, "Café &unknown;"],
    ["control characters", `<item><title>F\x00i\x08s&#11;h&#x1F;</title>${LINK}</item>`, "Fish"],
    ["tags in capitals", `<ITEM><Title>Fish</TITLE>${LINK}</item>`, "Fish"],
    ["an unclosed field", `<item><title>Fish${LINK}</item>`, "Fish"],
    ["an unclosed entry", `<item><title>Fish</title>${LINK}`, "Fish"],
    ["an unclosed field in an unclosed entry", `<item><title>Fish${LINK}`, "Fish"],
    ["an unclosed empty tag", `<item><enclosure url="a.mp3"><title>Fish</title>${LINK}</item>`, "Fish"],
    ["an unclosed tag in the channel", `<atom:link href="x"><item><title>Fish</title>${LINK}</item>`, "Fish"],
    ["unclosed HTML", `<item><description><p>a<br><b>b</description><title>Fish</title>${LINK}</item>`, "Fish"],
    ["a closing tag with no start", `<item></p><title>Fish</title>${LINK}</item>`, "Fish"],
    ["unclosed CDATA", `<item><title><![CDATA[Fish</title>${LINK}</item>`, "Fish"],
  ])("loses no entry to %s", async (_, damaged, title) => {
    expect(await itemsOf(rss(FIRST + damaged + LAST))).toMatchObject([
      { title: "First" },
      { title, url: "https://news.example/2" },
      { title: "Last" },
    ]);
  });

  it("keeps a query that looks like an entity", async () => {
    const link = "https://news.example/?a=1&copy=2&reg=3";
    expect(await itemsOf(rssOf([{ link }]))).toMatchObject([{ url: link }]);
  });

  it.each(["utf-16le", "shift_jis", "euc-jp", "big5"])("is decoded once from %s", async (encoding) => {
    const body = iconv.encode(`<?xml version="1.0" encoding="${encoding}"?>${rssOf([{ title: "東京" }])}`, encoding);
    expect(await itemsOf({ body })).toMatchObject([{ title: "東京" }]);
  });

  it("yields the complete entries of JSON that is cut off or has raw line breaks", async () => {
    const json = jsonFeed([{ content_text: 'a\n"}]' }, { content_text: "lost" }]).replace("\\n", "\n");
    expect(await itemsOf(json.slice(0, -6))).toMatchObject([{ text: 'a\n"}]' }]);
    expect(await itemsOf(`${json}<!-- cached -->`)).toHaveLength(2);
  });

  it("completes a cut-off entry on the next run, and never cuts it again", async () => {
    const whole = rssOf(stories(2));
    const cut = { body: whole.slice(0, whole.lastIndexOf("happened")), headers: { etag: '"1"' } };
    const { site, feed } = await followFeed(cut);
    expect((await feed.run()).map(({ html }) => html)).toEqual([story(0).description, undefined]);
    expect(feed.warnings).toEqual([expect.stringContaining("breaks off")]);

    for (const page of [whole, cut]) {
      site.pages["/feed"] = page;
      await feed.run();
      expect([...feed.items.values()].map(({ html }) => html)).toEqual([story(0).description, story(1).description]);
    }
    expect(site.requests[1]?.headers).not.toHaveProperty("if-none-match");
  });

  it("yields every entry that ended before the cut, wherever that is", () => {
    const whole = rssOf(stories(4, (number) => ({ description: `<![CDATA[<p>${number}</p>]]>` })));
    const all = entriesIn(whole);
    for (let length = 0; length <= whole.length; length++) {
      const ended = whole.slice(0, length).split("</item>").length - 1;
      expect(entriesIn(whole.slice(0, length)).slice(0, ended)).toEqual(all.slice(0, ended));
    }
  });

  it("is parsed or rejected, and never causes a crash, whatever is spliced into it", () => {
    const debris = fc.oneof(fc.string(), fc.constantFrom(..."<>&\"'{}[]\\", "<item>", "</item>", "<![CDATA[", "<!--"));
    const documents = fc.constantFrom(rssOf(stories(3)), jsonFeed([{ id: "1", url: "/a", tags: ["x"] }, { id: "2" }]));
    fc.assert(
      fc.property(documents, fc.array(fc.tuple(fc.nat(700), fc.nat(20), debris)), (document, splices) => {
        const damaged = splices.reduce(
          (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
          document,
        );
        expect(() => entriesIn(damaged)).not.toThrow();
      }),
      seeded(300),
    );
  });

  it("preserves any body that was correctly escaped or wrapped", () => {
    const piece = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("<p>", "&amp;", "]]>", "<3", "</item>"));
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const html = `[${pieces.join("").replace(/\p{Cc}/gu, "")}.`;
        const escaped = html.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
        const wrapped = `<![CDATA[${html.replaceAll("]]>", "]]]]><![CDATA[>")}]]>`;
        const entries = entriesIn(rssOf([story(1, { description: escaped }), story(2, { description: wrapped })]));
        expect(entries.map((entry) => entry.html)).toEqual([html, html]);
      }),
      seeded(300),
    );
  });
});

describe("an oversized feed", () => {
  it("has its own entities expanded one level deep, and external ones not at all", async () => {
    const doctype = '<!DOCTYPE rss [<!ENTITY a "sea"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "other.xml">]>';
    expect(await itemsOf(doctype + rssOf([{ title: "&a; &b; &c;" }]))).toMatchObject([{ title: "sea &a;&a; &c;" }]);
  });

  it("cannot multiply its size through one large entity", async () => {
    const doctype = `<!DOCTYPE rss [<!ENTITY a "${"x".repeat(50_000)}">]>`;
    const [entry] = await itemsOf(doctype + rssOf([{ description: "&a;".repeat(50_000) }]));
    expect(entry?.html?.length).toBeLessThan(2_000_000);
  });

  it.each([
    ["nested too deep", rssOf([{ description: "<div>".repeat(600) }]), /127\.0\.0\.1:\d+ sent .* nested over 500 deep/],
    ["of too many entries", rss("<item/>".repeat(MAX_ENTRIES + 1)), /over 50,000 entries/],
    ["of too many tags", rss("<a/>".repeat(1_000_001)), /over 1,000,000 tags/],
  ])("is refused when %s", async (_, document, message) => {
    await expect(itemsOf(document)).rejects.toThrow(message);
  });

  // If parsing took quadratic time, these inputs would exceed the test's time limit many times over.
  it.each(["<", "<3", "&", "&#0", "</a>", "<!--", "<![CDATA[", "&lt;a ", "&lt;script ", " ", "a@", "("])(
    "is read in linear time when its fields repeat '%s'",
    (piece) => {
      const filler = piece.repeat(200_000);
      const fields = ["title", "author", "description", "content:encoded", "pubDate", "link"];
      const entry = fields.map((name) => `<${name}>${name}${filler}&lt;/b></${name}>`).join("");
      expect(entriesIn(rss(`${FIRST}<item>${entry}</item>`))[0]?.title).toBe("First");
    },
  );
});
