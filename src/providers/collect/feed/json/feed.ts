import { readDate } from "information-aggregator/core";
import { toAttachments } from "../attachments";
import { type Body, bodyAndSummary } from "../body";
import { shortened, toByline, toTags } from "../labels";
import { isWebAddress, rebaseHtml, resolveLink, resolveWebLink } from "../links";
import type { Entry, Feed, Listing } from "../model";
import { guessedLine, withoutControlCharacters } from "../text";
import { salvageJson } from "./salvage";

type Fields = Record<string, unknown>;

/** Reads JSON Feed 1 and 1.1, or gives `undefined` for other JSON. A field of the wrong type counts as missing. */
export function readJsonFeed(json: string, address: string): Feed | undefined {
  const { value: feed, cutOff = false } = salvageJson(json) ?? {};
  if (!isFields(feed) || !isJsonFeed(feed)) return undefined;
  const byline = bylineOf(feed);
  const author = byline && shortened(byline);
  return {
    title: line(feed.title),
    siteUrl: resolveWebLink(text(feed.home_page_url), address),
    iconUrl: resolveWebLink(text(feed.favicon) ?? text(feed.icon), address),
    listings: list(feed.items)
      .filter(isFields)
      .map((item): Listing => {
        const entry = readItem(item, address);
        return { written: JSON.stringify(entry), read: () => ({ ...entry, author: entry.author ?? author }) };
      }),
    cutOff,
  };
}

/** Many an API has `items`, so a feed that does not name its version must show a field of the format's own. */
function isJsonFeed(feed: Fields): boolean {
  if (text(feed.version)?.includes("jsonfeed.org")) return feed.items == null || Array.isArray(feed.items);
  return list(feed.items).some((item) => isFields(item) && ("content_html" in item || "content_text" in item));
}

function readItem(item: Fields, base: string): Entry {
  const id = text(item.id);
  const url = resolveLink(text(item.url) ?? text(item.external_url) ?? (isWebAddress(id) ? id : undefined), base);
  const [html, plain, summary] = [text(item.content_html), text(item.content_text), text(item.summary)];
  const asText = (written?: string): Body | undefined => (written ? { text: written } : undefined);
  const files = list(item.attachments)
    .filter(isFields)
    .map((file) => ({ base, link: text(file.url), type: text(file.mime_type), title: line(file.title) }));
  const pictures = [item.image, item.banner_image].map((link) => ({ base, link: text(link), medium: "image" }));
  return {
    id,
    url,
    title: line(item.title),
    ...bodyAndSummary(html ? { html: url ? html : rebaseHtml(html, base) } : asText(plain), asText(summary)),
    author: bylineOf(item),
    publishedAt: readDate(text(item.date_published) ?? "") ?? readDate(text(item.date_modified) ?? ""),
    tags: toTags(list(item.tags).map((tag) => line(tag) ?? "")),
    attachments: toAttachments([...files, ...pictures]),
  };
}

function bylineOf({ authors, author }: Fields): string | undefined {
  const namesIn = (people: unknown): string[] =>
    [people].flat().map((person) => line(isFields(person) ? person.name : person) ?? "");
  return toByline(namesIn(authors)) ?? toByline(namesIn(author));
}

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function list(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function text(value: unknown): string | undefined {
  if (typeof value === "number") return String(value);
  return (typeof value === "string" && withoutControlCharacters(value).trim()) || undefined;
}

function line(value: unknown): string | undefined {
  return guessedLine(text(value) ?? "") || undefined;
}
