// Reads and writes OPML, the format in which feed readers exchange their lists of feeds.
import { decodeHTMLStrict } from "entities";
import { Parser } from "htmlparser2";
import { escapeMarkup } from "../content/escape";
import { LIMITS } from "../model/limits";
import type { Skipped } from "../model/views";
import { quoteEscaped, recordSkipped, unreadableFile } from "./errors";
import { lineCounter } from "./lines";

/** One feed in an OPML file. */
export type OpmlFeed = { url: string; name?: string; folder?: string; siteUrl?: string };
/** The feeds that were found in an OPML file, and the entries that were skipped. */
export type OpmlFeeds = Skipped & { feeds: (OpmlFeed & { line: number })[] };

const MAX_NAME_LENGTH = 200;
/** The parser's time for each tag grows with the number of open tags, so very deep nesting would make it slow. */
const MAX_DEPTH = 2000;

/**
 * Decodes an attribute's value and collapses its white space. Returns undefined if it is blank. Only entities that end
 * in a semicolon are decoded, so that the `&copy` in a URL such as `?a=1&copy=2` does not become "©".
 */
function attributeText(value = ""): string | undefined {
  const text = decodeHTMLStrict(value).replace(/[\s\p{Cc}]+/gu, " ");
  return text.trim() || undefined;
}

function truncateName(name?: string): string | undefined {
  return name?.slice(0, MAX_NAME_LENGTH).toWellFormed().trim();
}

/** Reads the feeds of an OPML file, even a badly formed one. A folder within a folder is named "Outer / Inner". */
export function readOpml(text: string): OpmlFeeds {
  const result: OpmlFeeds = { feeds: [], skipped: 0, problems: [] };
  const lineAt = lineCounter(text);
  // For each open tag, the folder that the feeds inside it belong to.
  const folderStack: (string | undefined)[] = [];
  let isOpml = false;

  /** Reads an `<outline>`, which is either a feed or a folder. Returns the folder of the outlines inside it. */
  function readOutline(attributes: Record<string, string>): string | undefined {
    const line = lineAt(parser.startIndex);
    const folder = folderStack.at(-1);
    const hasFeedType = /^(rss|atom|feed)$/i.test(attributes.type ?? "");
    const url = attributeText(attributes.xmlurl) ?? (hasFeedType ? attributeText(attributes.url) : undefined);
    const name = truncateName(attributeText(attributes.text) ?? attributeText(attributes.title));
    if (url) {
      result.feeds.push({ line, url, name: name === url ? undefined : name, folder });
    } else if (hasFeedType || attributes.url || attributes.htmlurl) {
      recordSkipped(result, { line, cause: `${quoteEscaped(name ?? "")} has no feed URL (xmlUrl).` });
    } else if (name) {
      return truncateName(folder ? `${folder} / ${name}` : name);
    }
    return folder;
  }

  const parser = new Parser(
    {
      onopentag(tag, attributes): void {
        if (tag === "opml" || tag === "outline") isOpml = true;
        folderStack.push(tag === "outline" ? readOutline(attributes) : folderStack.at(-1));
        if (folderStack.length > MAX_DEPTH)
          throw unreadableFile(`Line ${lineAt(parser.startIndex)} is nested too deep to read.`);
        if (result.feeds.length > LIMITS.opmlFeeds)
          throw unreadableFile(`The file lists more than ${LIMITS.opmlFeeds} feeds, which is the limit. Split it.`);
      },
      onclosetag(): void {
        folderStack.pop();
      },
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true, decodeEntities: false },
  );
  parser.end(text);

  if (!isOpml)
    throw unreadableFile("The file is not OPML: it has no <opml> element. Export an OPML file from your feed reader.");
  if (!/<\/(opml|body)\s*>/i.test(text))
    recordSkipped(result, { line: lineAt(text.length), cause: "The file breaks off here, so feeds may be missing." });
  return result;
}

/** Writes the attributes that have a value. Control characters are dropped, because XML 1.0 cannot represent them. */
function writeAttributes(values: Record<string, string | undefined>): string {
  return Object.entries(values)
    .flatMap(([name, value]) => (value ? `${name}="${escapeMarkup(value)}"` : []))
    .join(" ");
}

function writeFeed({ name, url, siteUrl }: OpmlFeed): string {
  const attributes = writeAttributes({ type: "rss", text: name ?? url, title: name, xmlUrl: url, htmlUrl: siteUrl });
  return `<outline ${attributes}/>`;
}

function writeFolder(name: string, outlines: string[]): string[] {
  const attributes = writeAttributes({ text: name, title: name });
  return [`<outline ${attributes}>`, ...outlines.map((line) => `  ${line}`), "</outline>"];
}

export function writeOpml(feeds: OpmlFeed[]): string {
  const byFolder = new Map<string | undefined, string[]>();
  for (const feed of feeds) {
    const outlines = byFolder.get(feed.folder) ?? [];
    outlines.push(writeFeed(feed));
    byFolder.set(feed.folder, outlines);
  }
  const body = [...byFolder].flatMap(([folder, outlines]) => (folder ? writeFolder(folder, outlines) : outlines));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<opml version="2.0">',
    "  <head><title>InformationAggregator feeds</title></head>",
    "  <body>",
    ...body.map((line) => `    ${line}`),
    "  </body>",
    "</opml>\n",
  ].join("\n");
}
