// The parsers for the data that providers fetch or receive.
import assert from "node:assert/strict";
import { PermanentError, readDate, retryAfterSeconds } from "@/core";
import { richTextHtml } from "@/providers/collect/bluesky/post";
import { discoverFeeds } from "@/providers/collect/feed/discover";
import { freshSeconds, parseFeed } from "@/providers/collect/feed/download";
import { identify } from "@/providers/collect/feed/identity/identify";
import { packRecords, unpackRecords } from "@/providers/collect/feed/identity/memory";
import { UnreadableFeed } from "@/providers/collect/feed/parse/model";
import { readPayload } from "@/providers/collect/incoming-webhook/payload";
import { nextRequest } from "@/providers/collect/json-api/paging";
import { decodeBody, layoutOf } from "@/providers/collect/mail/body";
import { guessEntrySelector, readEntries } from "@/providers/collect/web-page/entries";
import { parsePage } from "@/providers/collect/web-page/page";
import { decodeBytes } from "@/providers/shared/charset";
import { asDate, asNumber } from "@/providers/shared/field-values";
import { formatPath, parsePath } from "@/providers/shared/json-path";
import { validateItem } from "@/server/intake/validate";
import { JSON_PIECES, MARKUP, type Parser, spaced } from "./parser";

const SITE = "https://news.example/";
const FEED_PIECES = [...MARKUP, ...spaced("<item> </item> <entry> <title> <category>a</category> &lt;b&gt; &e; @ ( ,")];

const bytesOf = (text) => Buffer.from(text, "latin1");
const headersOf = (fields) =>
  new Headers(Object.entries(fields).map(([name, text]) => [name, text.replace(/[^ -~]/g, "")]));
const assertStorable = (item) => assert.deepEqual(validateItem({ ...item, key: "key" }).errors, undefined);
const assertDate = (date) => date === undefined || assertStorable({ publishedAt: date });
const assertWebAddress = (address) => assert.match(new URL(address).protocol, /^https?:$/);

const feed = {
  read: (text) => identify(parseFeed(text, SITE)?.entries ?? [], []),
  refuses: (error) => error instanceof UnreadableFeed,
  check({ changes, memory }, text) {
    for (const { entry } of changes) assertStorable(entry);
    assert.equal(new Set(changes.map(({ record }) => record.key)).size, changes.length);
    assert.deepEqual(identify(parseFeed(text, SITE)?.entries ?? [], unpackRecords(packRecords(memory))).changes, []);
  },
};

const webhook = (type, samples, pieces) => ({
  samples,
  pieces,
  read: (text) => readPayload(new Request(SITE, { method: "POST", body: text, headers: { "content-type": type } })),
  refuses: (error) => error instanceof PermanentError,
  check: (data) => assertStorable({ data: { data } }),
});

export const COLLECTED: Record<string, Parser> = {
  RSS: {
    ...feed,
    samples: [
      `<?xml version="1.0"?>§<!DOCTYPE rss [<!ENTITY e "sea">§]><rss version="2.0"§><channel><title>News</title>§<item>
      <guid>§1</guid><title>Ferry§</title><link>/a§</link><author>ann@news.example (Ann§)</author>§
      <pubDate>Thu, 01 Jan 2026 09:30:00 GMT§</pubDate><description>Late§.</description>
      <enclosure url="/a.mp3" type="audio/mpeg"/></item><item><title>Second</title></item></channel></rss>`,
    ],
    pieces: FEED_PIECES,
  },
  Atom: {
    ...feed,
    samples: [
      `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="/blog/§"><entry><id>1</id><title type="html">Ferry§</title>
      <link href="/a"/>§<updated>2026-01-01T09:30:00Z</updated><summary type="html"><![CDATA[<img srcset="a 1x§">§]]></summary>
      <content type="xhtml"><div><a href="b">Late</a>§</div></content></entry></feed>`,
    ],
    pieces: FEED_PIECES,
  },
  "JSON Feed": {
    ...feed,
    samples: [
      `{"version": "https://jsonfeed.org/version/1.1", §"items": [§{"id": 1, "url": "/a", "title": "Ferry§", "tags": ["sea"],
      "date_published": "2026-01-01", "authors": [{"name": "Ann"}], "attachments": [{"url": "/a.mp3"}]}, {"id": "2"§}]}`,
    ],
    pieces: JSON_PIECES,
  },
  "the feeds that a page announces": {
    samples: [`<base href="/blog/">§<link rel="alternate" type="application/rss+xml" href="feed§"§>`],
    pieces: [...MARKUP, "<link ", "javascript:"],
    read: (text) => discoverFeeds(text, SITE),
    check: (addresses) => addresses.forEach(assertWebAddress),
  },
  "a web page": {
    samples: [
      `<title>News</title>§<ul><li><h2><a href="/1">One§</a></h2><time>2026-01-01</time>§<li><a href=2>Two</a></ul>`,
    ],
    pieces: MARKUP,
    read(text) {
      const page = parsePage(text, { url: SITE, plain: false });
      return readEntries(page, { itemSelector: guessEntrySelector(page) }).entries;
    },
    refuses: ({ message }) => /news\.example|" matches /.test(message),
    check(entries) {
      entries.forEach(assertStorable);
      entries.flatMap(({ url }) => url ?? []).forEach(assertWebAddress);
    },
  },
  charsets: {
    samples: [`<?xml encoding="§koi8-r"?><p>\xf0\xd2\xc9\xd7\xc5\xd4§`, "§\xff\xfe<\0p\0§", "<meta charset=§>caf\xe9§"],
    pieces: spaced("\0 \xff \xc3\xa9 \x1b$B < <meta utf-7 utf-16 hex iso-2022-jp iso-2022-kr x-user-defined __proto__"),
    read: (text) => decodeBytes(bytesOf(text)),
    check(decoded, text) {
      assert.equal(typeof decoded, "string");
      if (/^[ -~]*$/.test(text)) assert.equal(decoded, text);
    },
  },
  "dates and numbers": {
    samples: ["§Thu, 01 Jan 2026§ 09:30:00 +0100§", "§2026-01-31T09:30§Z", "§1767259800§", "$§1,234.50§"],
    pieces: spaced("0 9 9999 - + : . , / T Z e pm Jan ,000"),
    read: (text) => [asNumber(text), asDate(text), readDate(text)],
    check([number, ...dates]) {
      assert(number === undefined || Number.isFinite(number));
      dates.forEach(assertDate);
    },
  },
  "a JSON path": {
    samples: [`$.data§.items[0§]."dc.title§"`, "§['a b']§[-1]"],
    pieces: spaced(`. [ ] " ' $ - 0 a [" ['`),
    read: parsePath,
    check: (steps) => steps && assert.deepEqual(parsePath(formatPath(steps))?.map(String), steps.map(String)),
  },
  "Link, Retry-After and caching headers": {
    samples: [`<?page=1>; rel=prev, §</2§>; rel="next§"`, "§max-age=§60", "§120§", "Thu, 01 Jan 2026 09:30:00 GMT§"],
    pieces: spaced(`< > ; , " rel= 9 . javascript:`),
    read(text) {
      const headers = headersOf({ link: text, "retry-after": text, "cache-control": text, expires: text });
      const next = nextRequest({ paging: "link" }, { url: SITE }, { headers, url: SITE });
      return { next, waits: [retryAfterSeconds(headers, 0) ?? 0, freshSeconds(headers, 0)] };
    },
    check({ next, waits }) {
      if (next) assertWebAddress(next.url);
      for (const seconds of waits) assert(seconds >= 0);
    },
  },
  "a mail's body": {
    samples: ["> Caf=C3=A9 §\r\n> au=\r\n lait§\r\n-- \r\nAnn", "Q2Fm§w6k=§"],
    pieces: [...spaced("= =0 =FF > \t \xff"), "\r\n", " \r\n"],
    read: (text) =>
      ["quoted-printable", "base64"].map((encoding) => {
        const part = { type: "text/plain", encoding, parameters: { format: "flowed", delsp: "yes" } };
        return decodeBody(layoutOf(part), new Map([["1", bytesOf(text)]]));
      }),
    check(bodies) {
      for (const body of bodies) assert(!(body instanceof Error) && !/[^\P{Cc}\t\n]/u.test(body.text ?? ""));
    },
  },
  "a Bluesky post": {
    samples: ["§See § news.example/a§ 🙂"],
    pieces: [...spaced(`< > " & é 🙂`), "\n"],
    read: (text) => richTextHtml(text, [{ index: { byteStart: 4, byteEnd: 12 }, features: [{ uri: SITE + text }] }]),
    check: (html) => assert.doesNotMatch(html.replace(/<\/?p>|<br>|<a href="[^"<>]*">|<\/a>/g, ""), /[<>]/),
  },
  "a webhook's JSON": webhook("application/json", [`{§"title": "Done§", "ids": [§9007199254740993]}`], JSON_PIECES),
  "a webhook's form": webhook(
    "application/x-www-form-urlencoded",
    ["title=Done§&tag=a§&tag=b", `payload={"a":§1}`],
    [...JSON_PIECES, ...spaced("& = % %FF &a=1 &__proto__=1")],
  ),
};
