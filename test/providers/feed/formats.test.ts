import type { NewItem } from "information-aggregator/core";
import { describe, expect, it } from "vitest";
import { atom, jsonFeed, rss } from "./documents";
import { followFeed, itemsOf } from "./follow";

const RDF = 'xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"';
const inItem = (fields: string, attributes = "") => rss(`<item>${fields}</item>`, attributes);
const inEntry = (fields: string, attributes = "") => atom(`<entry>${fields}</entry>`, attributes);

describe("each format", () => {
  it.each(
    Object.entries({
      "RSS 2.0": inItem(`<title>Tide</title><link>https://news.example/tide</link><category>Sea</category>
        <author>ann@news.example (Ann Lee)</author><pubDate>Sat, 31 Jan 2026 10:30:00 +0100</pubDate>
        <description>&lt;p&gt;High&lt;/p&gt;</description>`),
      "RSS 1.0": `<r:RDF ${RDF} xmlns="http://purl.org/rss/1.0/" xmlns:d="http://purl.org/dc/elements/1.1/">
        <channel><title>Harbour News</title><items><r:Seq><r:li r:resource="https://news.example/tide"/></r:Seq></items></channel>
        <item r:about="https://news.example/tide"><title>Tide</title><d:subject>Sea</d:subject><d:creator>Ann Lee</d:creator>
        <d:date>2026-01-31T09:30:00Z</d:date><description><![CDATA[<p>High</p>]]></description></item></r:RDF>`,
      "Atom 1.0": inEntry(`<title>Tide</title><link href="https://news.example/tide"/><category term="s" label="Sea"/>
        <author><name>Ann Lee</name><uri>https://ann.example</uri></author><updated>2026-02-02T00:00:00Z</updated>
        <published>2026-01-31T09:30:00Z</published><content type="html">&lt;p&gt;High&lt;/p&gt;</content>`),
      "Atom 0.3, with a prefix": `<a:feed xmlns:a="http://purl.org/atom/ns#"><a:title>Harbour News</a:title>
        <a:author><a:name>Ann Lee</a:name></a:author><a:entry><a:title mode="base64">VGlkZQ==</a:title><dc:subject>Sea</dc:subject>
        <a:link rel="alternate" type="text/html" href="https://news.example/tide"/><a:issued>2026-01-31T09:30:00Z</a:issued>
        <a:content type="text/html" mode="escaped">&lt;p&gt;High&lt;/p&gt;</a:content></a:entry></a:feed>`,
      "JSON Feed": jsonFeed(
        [
          {
            id: 7,
            title: "Tide",
            url: "https://news.example/tide",
            tags: ["Sea"],
            date_published: "2026-01-31T09:30:00Z",
            content_html: "<p>High</p>",
          },
        ],
        { authors: [{ name: "Ann Lee" }] },
      ),
    }),
  )("gives the same item from %s", async (_, document) => {
    expect(await itemsOf(document)).toEqual([
      {
        key: expect.any(String),
        title: "Tide",
        url: "https://news.example/tide",
        author: "Ann Lee",
        source: "Harbour News",
        publishedAt: "2026-01-31T09:30:00.000Z",
        tags: ["Sea"],
        html: "<p>High</p>",
      },
    ]);
  });

  it.each([rss(""), atom(""), jsonFeed([])])("succeeds with no entries: %s", async (document) => {
    expect(await itemsOf(document)).toEqual([]);
  });

  it.each([
    rss("<link>https://news.example/</link><image><url>/icon.png</url><title>Logo</title></image>"),
    atom('<link rel="self" href="/x"/><link href="https://news.example/"/><icon>https://news.example/icon.png</icon>'),
    jsonFeed([], { home_page_url: "https://news.example/", favicon: "https://news.example/icon.png" }),
  ])("describes its source: %s", async (document) => {
    const { feed } = await followFeed(document);
    await feed.run();
    expect(feed.details).toEqual({
      name: "Harbour News",
      siteUrl: "https://news.example/",
      iconUrl: "https://news.example/icon.png",
    });
  });
});

describe("an entry", () => {
  it.each<[string, string, NewItem]>([
    ["loses the markup of its title", inItem("<title>A &lt;b&gt;big&lt;/b&gt; wave</title>"), { title: "A big wave" }],
    ["keeps a tag that its title is about", inItem("<title>On &lt;video&gt;</title>"), { title: "On <video>" }],
    ["has a twice-escaped title decoded", inItem("<title>Ann&amp;#8217;s</title>"), { title: "Ann’s" }],
    [
      "keeps brackets that are not HTML in an HTML title",
      inEntry('<title type="html"><![CDATA[<em>Using</em> List<String>]]></title>'),
      { title: "Using List<String>" },
    ],
    [
      "keeps a text title literally",
      inEntry('<title type="text">&lt;b&gt;x&lt;/b&gt; &amp;amp;</title>'),
      { title: "<b>x</b> &amp;" },
    ],
    [
      "is not fooled by a familiar prefix for a foreign namespace",
      inItem("<title>T</title><dc:creator>No</dc:creator>", 'xmlns:dc="urn:other"'),
      { author: undefined },
    ],
    [
      "ignores fields nested in other tags",
      inItem('<x:part xmlns:x="urn:x"><item><title>No</title></item></x:part><title>Yes</title>'),
      { title: "Yes" },
    ],
    [
      "names all its authors",
      inItem("<dc:creator>Ann</dc:creator><dc:creator>Bo &lt;bo@news.example&gt;</dc:creator>"),
      { author: "Ann, Bo" },
    ],
    ["links to its GUID", inItem("<guid>https://news.example/1</guid>"), { url: "https://news.example/1" }],
    [
      "does not link to a GUID that says it is no link",
      inItem('<guid isPermaLink="false">https://news.example/1</guid>'),
      { url: undefined },
    ],
    ["drops a link that is a script", inItem("<title>T</title><link>javascript:go()</link>"), { url: undefined }],
    [
      "prefers its web page to its other links",
      inEntry(`<link rel="edit" href="https://a.example/e"/><link type="application/pdf" href="https://a.example/p"/>
        <link type="text/html" href="https://a.example/h"/>`),
      { url: "https://a.example/h" },
    ],
    [
      "resolves its link through nested bases",
      atom('<entry xml:base="2026/"><link href="tide"/></entry>', 'xml:base="https://news.example/posts/"'),
      { url: "https://news.example/posts/2026/tide" },
    ],
    [
      "resolves its link against the site, when another host serves the feed",
      rss("<link>https://news.example/</link><item><link>/tide</link></item>"),
      { url: "https://news.example/tide" },
    ],
    [
      "resolves its link against the feed's address otherwise",
      inEntry('<link href="tide"/>'),
      { url: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/tide$/) },
    ],
    [
      "keeps its HTML as it came",
      inItem("<link>https://a.example/</link><description><![CDATA[<P onclick=x><a href='b'>&nbsp;]]></description>"),
      { html: "<P onclick=x><a href='b'>&nbsp;" },
    ],
    [
      "has the links of a body with its own base made absolute",
      inEntry(`<content type="html" xml:base="https://cdn.example/a/"><![CDATA[<a href="#n"><img src='b.png'
        srcset="c.png 2x, d.png 3x">]]></content>`),
      {
        html: `<a href="#n"><img src="https://cdn.example/a/b.png"
        srcset="https://cdn.example/a/c.png 2x, https://cdn.example/a/d.png 3x">`,
      },
    ],
    [
      "has XHTML turned into HTML",
      inEntry(`<content type="xhtml"> <h:div xmlns:h="http://www.w3.org/1999/xhtml"><h:p class="a">1 &lt; 2<h:br/></h:p><h:i/></h:div>
        </content>`),
      { html: '<p class="a">1 &lt; 2<br></p><i></i>' },
    ],
    ["keeps a plain body as text", inEntry("<content>a &lt; b\nc</content>"), { text: "a < b\nc", html: undefined }],
    [
      "has a summary when its description says something else",
      inItem("<description>&lt;i&gt;In short&lt;/i&gt;</description><content:encoded>At length</content:encoded>"),
      { summary: "In short", html: "At length" },
    ],
    [
      "has no summary that is only the start of its body",
      inItem(`<description>The tide was hi [&#8230;]</description>
        <content:encoded><![CDATA[<p>The <b>tide</b> was high today.</p>]]></content:encoded>`),
      { summary: undefined },
    ],
    [
      "is kept when its date is unreadable",
      inItem("<title>T</title><pubDate>the other day</pubDate>"),
      { title: "T", publishedAt: undefined },
    ],
    [
      "keeps a podcast's sound, picture and keywords",
      inItem(
        `<enclosure url="https://a.example/1.mp3?t=1"/><media:content url="https://a.example/1.mp3?t=1"/>
        <p:image href="https://a.example/cover"/><p:keywords>sea, boats,sea</p:keywords>`,
        'xmlns:p="http://www.itunes.com/DTDs/Podcast-1.0.dtd"',
      ),
      {
        tags: ["sea", "boats"],
        attachments: [
          { url: "https://a.example/1.mp3?t=1", type: "audio/mpeg" },
          { url: "https://a.example/cover", type: "image/*" },
        ],
      },
    ],
    [
      "keeps a video's best rendition, its still and its description",
      inEntry(`<media:group><media:content url="https://a.example/s" type="video/mp4" width="320"/>
        <media:content url="https://a.example/l" type="video/mp4" width="1280"/><media:thumbnail url="https://a.example/t.jpg"/>
        <media:description>One\nTwo</media:description></media:group>`),
      {
        text: "One\nTwo",
        attachments: [
          { url: "https://a.example/l", type: "video/mp4" },
          { url: "https://a.example/t.jpg", type: "image/jpeg" },
        ],
      },
    ],
    [
      "keeps an Atom enclosure",
      inEntry('<link rel="enclosure" href="https://a.example/1" type="audio/ogg" title="Talk"/>'),
      { url: undefined, attachments: [{ url: "https://a.example/1", type: "audio/ogg", title: "Talk" }] },
    ],
    [
      "survives JSON fields of the wrong type",
      jsonFeed([null, 3, { id: "1", title: {}, tags: "x", author: "Ann", image: "https://a.example/i.png" }]),
      { title: undefined, author: "Ann", attachments: [{ url: "https://a.example/i.png", type: "image/png" }] },
    ],
  ])("%s", async (_, document, expected) => {
    const items = await itemsOf(document);
    const fields = Object.keys(expected) as (keyof NewItem)[];
    expect(items.map((item) => Object.fromEntries(fields.map((field) => [field, item[field]])))).toEqual([expected]);
  });
});
