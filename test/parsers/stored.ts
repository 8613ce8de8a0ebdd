// The parsers for items, and for the files from which items are imported.
import assert from "node:assert/strict";
import { parseFragment } from "parse5";
import { sanitise } from "@/server/content/sanitise";
import { decodeFile } from "@/server/files/decode";
import { readOpml } from "@/server/files/opml";
import { prepareItem } from "@/server/intake/prepare";
import { validateItem } from "@/server/intake/validate";
import { AppError } from "@/server/model/errors";
import { read } from "../files/read";
import { JSON_PIECES, MARKUP, type Parser, spaced } from "./parser";

const ACTIVE_TAGS = /^(script|style|svg|math|iframe|object|embed|form|input|button|base|link|meta|template|noscript)$/;
const SAFE_ADDRESS = /^(https?:\/\/|mailto:|data:image\/(png|gif|jpeg|webp|avif);base64,)/i;
const ARTICLE = `<h1>Ferry</h1>§<p title="a§"§>Late, <a href="/why§">again</a>.§</p><img src="a.png"><video><source src="a.mp4"></video>`;

const refuses = (error) => error instanceof AppError && error.code === "invalid";

/**
 * Checks the tree that a browser would build, because a sanitiser is unsafe wherever its own parser builds a different
 * one.
 */
function assertHarmless({ tagName = "", attrs = [], childNodes = [] }) {
  assert.doesNotMatch(tagName, ACTIVE_TAGS);
  for (const { name, value } of attrs) {
    assert.doesNotMatch(name, /^(on|style$|class$|id$|name$|srcset$)/);
    if (/^(href|src|poster)$/.test(name)) assert.match(value, SAFE_ADDRESS);
  }
  childNodes.forEach(assertHarmless);
}

function prepared(item) {
  const checked = validateItem(item);
  return checked.errors ? undefined : prepareItem(checked, "derive");
}

const file = {
  read: (text) => read(text),
  refuses,
  check({ items, total, skipped, problems }, text) {
    assert.deepEqual([total, skipped], [items.length, problems.length]);
    for (const { line } of problems) assert(line >= 1 && line <= text.split(/[\r\n]/).length);
  },
};

export const STORED: Record<string, Parser> = {
  "HTML, to sanitise it": {
    samples: [ARTICLE],
    pieces: [
      ...MARKUP,
      ...spaced("<math> <textarea> <xmp> </xmp> <noscript> <iframe> <select> <source> javascript: java&#9;script:"),
      ...[" onclick=x()", " style=a", "<img src=x onerror=x()>"],
    ],
    read: (text) => sanitise(text, "https://news.example/a"),
    check: (html) => assertHarmless(parseFragment(html)),
  },
  "an item, for its words and identity": {
    samples: [ARTICLE, "https://news.example/a§?utm_source=§b#§", "Ｃafé§ 東京 C++§"],
    pieces: [...MARKUP, ...spaced("a é \u0301 東 \ud800 \0 \\u0000 \\ + &a=1")],
    read: (text) => prepared({ title: text, html: text, url: text, tags: [text] }),
    check({ key, hash, title, excerpt = "", words }, text) {
      assert(key.length > 0 && key.length <= 500);
      for (const field of [key, title, excerpt, ...Object.values(words)])
        assert(field.isWellFormed() && !field.includes("\0"));
      const again = prepared({ tags: [text], url: text, html: text, title: text });
      assert.deepEqual([again.key, again.hash], [key, hash]);
    },
  },
  "an item's date": {
    samples: ["§2026-01-31T09:30:00§+01:00", "Thu, 01 Jan §2026 09:30 GMT§"],
    pieces: spaced("0 9 - + : . T Z"),
    read: (text) => prepared({ publishedAt: text })?.publishedAt,
    check: (date) => date && assert.match(date, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/),
  },
  CSV: {
    ...file,
    samples: [`§title,publishedAt,tags,Price§\nFerry§,25/04/2026§,"sea;late§",1.5§\n§"Bus",03/04/2026,,"1,234.5"\n`],
    pieces: [...spaced(`, ; \t " "" 1 . a ,a __proto__ constructor`), "\n", "\r", "a,,,\n"],
  },
  "JSON and JSON Lines": {
    ...file,
    samples: [`§{"items": [§{"title": "Ferry§", §"id": 9007199254740993§}, {"title": "Bus"}]}`, `{"a": 1}\n§{"a": 2}§`],
    pieces: JSON_PIECES,
  },
  "a file's encoding": {
    samples: ["title\nCaf\xe9§ cr\xe8me\n§", `<?xml encoding="§latin2"?>\xb3§`, "§\xff\xfea\0§"],
    pieces: [...spaced("\0 \xff \xc3\xa9 \xef\xbb\xbf \xe0 a hex utf7 __proto__"), "\r"],
    read: (text) => decodeFile(Buffer.from(text, "latin1")).text,
    refuses,
    check: (text) => assert(text.trim() && !text.includes("\r")),
  },
  OPML: {
    samples: [
      `<opml><body>§<outline text="Sea§"§><outline text="Ferry" xmlUrl="https://news.example/§"/>§</outline></body></opml>`,
    ],
    pieces: [...MARKUP, "<outline>", "</outline>", '<outline text="a">', '<outline url="a"/>'],
    read: readOpml,
    refuses,
    check({ feeds }) {
      for (const { url, name = "", folder = "" } of feeds) {
        assert(url && name.length <= 200 && folder.length <= 200);
        assert.doesNotMatch(url + name + folder, /\p{Cc}/u);
      }
    },
  },
};
