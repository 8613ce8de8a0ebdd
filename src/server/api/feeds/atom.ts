import { headline, type Item } from "@/core";
import { escapeMarkup } from "../../content/escape";
import { entryId, type OutgoingFeed } from "./outgoing";

function start(name: string, attributes: Record<string, string | undefined>): string {
  const written = Object.entries(attributes).map(([key, value]) => (value ? ` ${key}="${escapeMarkup(value)}"` : ""));
  return `<${name}${written.join("")}`;
}

function text(name: string, content: string | undefined, attributes = {}): string {
  return content ? `${start(name, attributes)}>${escapeMarkup(content)}</${name}>` : "";
}

function empty(name: string, attributes: Record<string, string | undefined>): string {
  return `${start(name, attributes)}/>`;
}

function entry(feed: OutgoingFeed, item: Item): string {
  // Atom wants content or a link in every entry.
  const content = item.text ?? (item.url ? undefined : headline(item));
  return [
    "<entry>",
    text("id", entryId(feed, item)),
    text("title", headline(item)),
    text("published", item.date),
    text("updated", item.updatedAt),
    `<author>${text("name", item.author || item.provider.name)}</author>`,
    item.url ? empty("link", { rel: "alternate", href: item.url }) : "",
    ...(item.attachments ?? []).map(({ url, type, title }) =>
      empty("link", { rel: "enclosure", href: url, type, title }),
    ),
    ...(item.tags ?? []).filter(Boolean).map((term) => empty("category", { term })),
    text("summary", item.summary),
    item.html ? text("content", item.html, { type: "html" }) : text("content", content),
    "</entry>",
  ].join("");
}

export function atom(feed: OutgoingFeed): string {
  return [
    '<?xml version="1.0" encoding="utf-8"?>',
    '<feed xmlns="http://www.w3.org/2005/Atom">',
    text("id", feed.id) + text("title", feed.title) + text("updated", feed.updated),
    empty("link", { rel: "self", href: feed.selfUrl }) + empty("link", { rel: "alternate", href: feed.homeUrl }),
    ...feed.items.map((item) => entry(feed, item)),
    "</feed>\n",
  ].join("\n");
}
