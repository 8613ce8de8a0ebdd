// Publishes the items of a feed display at its secret URL, as Atom and as JSON Feed.
import { hash } from "node:crypto";
import { headline, type Item } from "@/core";
import { escapeMarkup } from "../../content/escape";
import type { Engine } from "../../engine";
import { AppError } from "../../model/errors";
import type { Route } from "../route";

type OutgoingFeed = {
  /**
   * The feed's id, with which each entry's id starts. It stays the same when the secret URL is renewed, so that feed
   * readers recognise the entries at the new URL.
   */
  id: string;
  title: string;
  selfUrl: string;
  homeUrl: string;
  updated: string;
  items: Item[];
};

type Attributes = Record<string, string | undefined>;

function entryId(feed: OutgoingFeed, item: Item): string {
  return `${feed.id}:item:${item.id}`;
}

/** Writes XML attributes, each with a space before it. An attribute with no value is left out. */
function attributeList(attributes: Attributes): string {
  return Object.entries(attributes)
    .map(([name, value]) => (value ? ` ${name}="${escapeMarkup(value)}"` : ""))
    .join("");
}

/** Writes an XML element that contains text. If there is no text, the element is left out. */
function textElement(name: string, text: string | undefined, attributes: Attributes = {}): string {
  return text ? `<${name}${attributeList(attributes)}>${escapeMarkup(text)}</${name}>` : "";
}

function emptyElement(name: string, attributes: Attributes): string {
  return `<${name}${attributeList(attributes)}/>`;
}

function atomEntry(feed: OutgoingFeed, item: Item): string {
  // Atom requires either content or a link in every entry, so an item with no body and no link gets its headline as its
  // content.
  const plainContent = item.text ?? (item.url ? undefined : headline(item));
  return [
    "<entry>",
    textElement("id", entryId(feed, item)),
    textElement("title", headline(item)),
    textElement("published", item.date),
    textElement("updated", item.updatedAt),
    `<author>${textElement("name", item.author || item.provider.name)}</author>`,
    item.url ? emptyElement("link", { rel: "alternate", href: item.url }) : "",
    ...(item.attachments ?? []).map(({ url, type, title }) =>
      emptyElement("link", { rel: "enclosure", href: url, type, title }),
    ),
    ...(item.tags ?? []).filter(Boolean).map((term) => emptyElement("category", { term })),
    textElement("summary", item.summary),
    item.html ? textElement("content", item.html, { type: "html" }) : textElement("content", plainContent),
    "</entry>",
  ].join("");
}

function writeAtom(feed: OutgoingFeed): string {
  const selfLink = emptyElement("link", { rel: "self", href: feed.selfUrl });
  const homeLink = emptyElement("link", { rel: "alternate", href: feed.homeUrl });
  return [
    '<?xml version="1.0" encoding="utf-8"?>',
    '<feed xmlns="http://www.w3.org/2005/Atom">',
    textElement("id", feed.id) + textElement("title", feed.title) + textElement("updated", feed.updated),
    selfLink + homeLink,
    ...feed.items.map((item) => atomEntry(feed, item)),
    "</feed>\n",
  ].join("\n");
}

function writeJsonFeed(feed: OutgoingFeed): string {
  return JSON.stringify({
    version: "https://jsonfeed.org/version/1.1",
    title: feed.title,
    home_page_url: feed.homeUrl,
    feed_url: feed.selfUrl,
    items: feed.items.map((item) => ({
      id: entryId(feed, item),
      url: item.url,
      title: item.title,
      summary: item.summary,
      content_html: item.html || undefined,
      // JSON Feed requires at least one of content_html and content_text.
      content_text: item.text ?? (item.html ? undefined : ""),
      image: item.image,
      date_published: item.date,
      date_modified: item.updatedAt,
      authors: [{ name: item.author || item.provider.name }],
      tags: item.tags,
      attachments: item.attachments?.map(({ url, type, title }) => ({
        url,
        title,
        mime_type: type ?? "application/octet-stream",
      })),
      _infoagg: { provider: item.provider.name, series: item.series, data: item.data },
    })),
  });
}

/** The formats, by the file extension in the feed's URL. */
const FORMATS = {
  atom: { write: writeAtom, type: "application/atom+xml" },
  json: { write: writeJsonFeed, type: "application/feed+json" },
};

/** Reads the feed of the display whose secret key is `key`. */
async function readFeed({ store, registry, publicUrl }: Engine, key: string, extension: string): Promise<OutgoingFeed> {
  const display = await store.read.displayByFeedKey(key);
  if (!display || registry.registered(display.plugin, "display")?.role !== "feed") {
    throw new AppError("not-found", "There is no feed at this URL.");
  }
  const { results: items } = await store.read.items({
    display: display.id,
    limit: Number(display.config.entries),
    bodies: true,
  });
  const updateTimes = items.map((item) => item.updatedAt).sort();
  return {
    id: `urn:infoagg:${display.createdAt.getTime().toString(36)}:${display.id}`,
    title: display.name,
    selfUrl: `${publicUrl}/feeds/${key}.${extension}`,
    homeUrl: `${publicUrl}/`,
    updated: updateTimes.at(-1) ?? display.createdAt.toISOString(),
    items,
  };
}

export const feedRoutes = Object.entries(FORMATS).map(
  ([extension, { write, type }]): Route => ({
    method: "GET",
    path: `/feeds/{key}.${extension}`,
    access: "checked-by-route",
    async handle({ engine, request }, { key = "" }): Promise<Response> {
      const body = write(await readFeed(engine, key, extension));
      const etag = `"${hash("sha256", body, "base64url")}"`;
      const headers = {
        etag,
        "content-type": `${type}; charset=utf-8`,
        "cache-control": "private, no-cache",
        "x-robots-tag": "noindex",
      };
      if (request.headers.get("if-none-match")?.includes(etag)) return new Response(null, { status: 304, headers });
      return new Response(body, { headers });
    },
  }),
);
