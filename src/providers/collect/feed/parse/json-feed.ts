// Parses JSON Feed (jsonfeed.org), including documents that are slightly invalid or cut off.
import { readDate } from "information-aggregator/core";
import { bodyAndSummary, type EntryBody, limitName, toAttachments, toByline, toTags } from "./entry-fields";
import { isWebUrl, rebaseHtml, resolveLink, resolveWebLink } from "./links";
import type { FeedEntry, LazyEntry, ParsedFeed } from "./model";
import { textOrHtmlToLine, withoutControlCharacters } from "./text";

type Fields = Record<string, unknown>;

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function asString(value: unknown): string | undefined {
  if (typeof value === "number") return String(value);
  if (typeof value !== "string") return undefined;
  return withoutControlCharacters(value).trim() || undefined;
}

function asLine(value: unknown): string | undefined {
  return textOrHtmlToLine(asString(value) ?? "") || undefined;
}

function asTextBody(value: unknown): EntryBody | undefined {
  const text = asString(value);
  return text ? { text } : undefined;
}

function tryParse(json: string): unknown {
  try {
    return JSON.parse(json.trim());
  } catch {
    return undefined;
  }
}

/**
 * Repairs invalid JSON. Raw line breaks and tabs in strings are escaped, and other control characters and any text
 * after the document are removed. A document that is cut off is closed after the last complete element of a top-level
 * list.
 */
function repairJson(text: string): { json: string; cutOff: boolean } {
  // The repaired text, collected as consecutive slices of the original.
  const pieces: string[] = [];
  let copiedUpTo = 0;
  // The length that `pieces` had at the end of the last complete element of a top-level list. If the document is cut
  // off, the pieces after that are dropped.
  let completePieces = 0;
  let depth = 0;
  let inString = false;
  const copyUpTo = (end: number, addition = ""): void => {
    pieces.push(text.slice(copiedUpTo, end) + addition);
    copiedUpTo = end;
  };

  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (character < " " && (inString || !/\s/.test(character))) {
      const escaped = /[\n\t]/.test(character) ? JSON.stringify(character).slice(1, -1) : "";
      copyUpTo(index, escaped);
      copiedUpTo++;
    } else if (character === '"') {
      inString = !inString;
    } else if (inString) {
      if (character === "\\") index++;
    } else if (character === "{" || character === "[") {
      depth++;
    } else if (character === "}" || character === "]") {
      depth--;
      // Depth 0 is the end of the document. Depth 2 is the end of an element in a top-level list, such as `items`.
      if (depth > 2 || depth === 1) continue;
      copyUpTo(index + 1);
      if (depth === 0) return { json: pieces.join(""), cutOff: false };
      completePieces = pieces.length;
    }
  }
  return { json: `${pieces.slice(0, completePieces).join("")}]}`, cutOff: true };
}

/** Parses JSON, repairing it first if necessary. The value is `undefined` if it cannot be repaired. */
function parseLeniently(text: string): { value: unknown; cutOff: boolean } {
  const value = tryParse(text);
  if (value !== undefined) return { value, cutOff: false };
  const { json, cutOff } = repairJson(text);
  return { value: tryParse(json), cutOff };
}

/**
 * Whether a document is a JSON Feed. Many other APIs return `items` too, so if `version` does not name JSON Feed, at
 * least one of the `items` must have `content_html` or `content_text`.
 */
function isJsonFeed(feed: Fields): boolean {
  if (asString(feed.version)?.includes("jsonfeed.org")) return feed.items == null || Array.isArray(feed.items);
  return asList(feed.items).some((item) => isFields(item) && ("content_html" in item || "content_text" in item));
}

/** Returns the authors of a feed or an item. Version 1.1 has `authors`, and version 1 has `author`. */
function bylineOf({ authors, author }: Fields): string | undefined {
  const namesIn = (people: unknown): string[] =>
    [people].flat().map((person) => asLine(isFields(person) ? person.name : person) ?? "");
  return toByline(namesIn(authors)) ?? toByline(namesIn(author));
}

function readItem(item: Fields, base: string): FeedEntry {
  const id = asString(item.id);
  const link = asString(item.url) ?? asString(item.external_url) ?? (isWebUrl(id) ? id : undefined);
  const url = resolveLink(link, base);

  let html = asString(item.content_html);
  // The app resolves a body's relative links against the item's URL. If the item has no URL, they are resolved here
  // against the feed's.
  if (html && !url) html = rebaseHtml(html, base);
  const content = html ? { html } : asTextBody(item.content_text);

  const files = asList(item.attachments)
    .filter(isFields)
    .map((file) => ({ base, link: asString(file.url), type: asString(file.mime_type), title: asLine(file.title) }));
  const images = [item.image, item.banner_image].map((image) => ({ base, link: asString(image), medium: "image" }));
  return {
    id,
    url,
    title: asLine(item.title),
    ...bodyAndSummary(content, asTextBody(item.summary)),
    author: bylineOf(item),
    publishedAt: readDate(asString(item.date_published) ?? "") ?? readDate(asString(item.date_modified) ?? ""),
    tags: toTags(asList(item.tags).map((tag) => asLine(tag) ?? "")),
    attachments: toAttachments([...files, ...images]),
  };
}

/**
 * Parses JSON Feed 1 or 1.1, or returns `undefined` for other JSON. A field of the wrong type is treated as missing.
 */
export function parseJsonFeed(json: string, feedUrl: string): ParsedFeed | undefined {
  const { value: feed, cutOff } = parseLeniently(json);
  if (!isFields(feed) || !isJsonFeed(feed)) return undefined;
  const byline = bylineOf(feed);
  const feedAuthor = byline && limitName(byline);
  const entries = asList(feed.items)
    .filter(isFields)
    .map((item): LazyEntry => {
      const entry = readItem(item, feedUrl);
      return { raw: JSON.stringify(entry), read: () => ({ ...entry, author: entry.author ?? feedAuthor }) };
    });
  return {
    title: asLine(feed.title),
    siteUrl: resolveWebLink(asString(feed.home_page_url), feedUrl),
    iconUrl: resolveWebLink(asString(feed.favicon) ?? asString(feed.icon), feedUrl),
    entries,
    cutOff,
  };
}
