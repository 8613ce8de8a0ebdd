// Converts items into the protocol's entries, and writes lists of entries as JSON or as Atom.
import { headline, type Item, type Json } from "@/core";
import { escapeMarkup } from "../../content/escape";
import { isObject } from "../../model/json";
import { type Directory, folderOf } from "./directory";
import { feedId, labelId, longItemId, microseconds, stateId } from "./ids";

const STATE_PREFIX = stateId("");

type Link = { href: string; type?: string };
type Content = { direction: "ltr"; content: string };

/** An item as the protocol's JSON shows it. */
type ReaderEntry = {
  id: string;
  title: string;
  author: string;
  published: number;
  updated: number;
  crawlTimeMsec: string;
  timestampUsec: string;
  categories: string[];
  alternate: Link[];
  canonical: Link[];
  summary: Content;
  content: Content;
  origin: { streamId: string; title: string; htmlUrl: string };
  enclosure: Link[];
};

/** What a list of entries says about itself. `continuation` is the cursor of the next page. */
export type EntryListHeader = { id: string; title: string; updated: Date; continuation?: string };

/** Writes a list of entries piece by piece, so that the list can be streamed. */
export type EntryListFormat = {
  type: string;
  start(header: EntryListHeader): string;
  entry(entry: ReaderEntry): string;
  separator: string;
  end: string;
};

function unixSeconds(time: string | Date): number {
  return Math.floor(new Date(time).getTime() / 1000);
}

function textAsHtml(text = ""): string {
  return text
    .replaceAll("\r\n", "\n")
    .split(/\n{2,}/)
    .filter((paragraph) => paragraph.trim())
    .map((paragraph) => `<p>${escapeMarkup(paragraph.trim()).replaceAll("\n", "<br>")}</p>`)
    .join("");
}

function htmlList(lines: string[]): string {
  return `<ul>${lines.map((line) => `<li>${line}</li>`).join("")}</ul>`;
}

function dataAsHtml(data: Json): string {
  if (Array.isArray(data)) return htmlList(data.map(dataAsHtml));
  if (!isObject(data)) return escapeMarkup(String(data));
  const lines = Object.entries(data).map(([key, value]) => `<b>${escapeMarkup(key)}</b>: ${dataAsHtml(value as Json)}`);
  return htmlList(lines);
}

/** Returns an item's body as HTML, which is all that reader apps can show. The store has already sanitised `html`. */
function bodyAsHtml({ html, text, summary, data }: Item): string {
  return html || textAsHtml(text) || textAsHtml(summary) || (data === undefined ? "" : dataAsHtml(data));
}

export function entryOf(directory: Directory, item: Item): ReaderEntry {
  const provider = directory.providers.find(({ id }) => id === item.providerId);
  const folder = folderOf(directory, provider);
  const receivedMs = Date.parse(item.receivedAt);
  const links = item.url ? [{ href: item.url }] : [];
  const content: Content = { direction: "ltr", content: bodyAsHtml(item) };

  const categories = [stateId("reading-list")];
  if (item.read) categories.push(stateId("read"));
  if (item.starred) categories.push(stateId("starred"));
  if (folder) categories.push(labelId(folder.name));

  return {
    id: longItemId(item.id),
    title: headline(item),
    author: item.author ?? item.originator ?? "",
    published: unixSeconds(item.date),
    updated: unixSeconds(item.updatedAt),
    crawlTimeMsec: String(receivedMs),
    timestampUsec: microseconds(receivedMs),
    categories,
    alternate: links.map((link) => ({ ...link, type: "text/html" })),
    canonical: links,
    // Some clients read only `summary`, and others only `content`.
    summary: content,
    content,
    origin: { streamId: feedId(item.providerId), title: item.provider.name, htmlUrl: provider?.siteUrl ?? "" },
    enclosure: (item.attachments ?? []).map(({ url, type }) => ({
      href: url,
      type: type ?? "application/octet-stream",
    })),
  };
}

export const jsonFormat: EntryListFormat = {
  type: "application/json",
  start(header): string {
    const object = JSON.stringify({ ...header, updated: unixSeconds(header.updated) });
    // The closing brace is cut off, so that the items can follow.
    return `${object.slice(0, -1)},"items":[`;
  },
  entry: (entry) => JSON.stringify(entry),
  separator: ",",
  end: "]}",
};

function element(name: string, text: string): string {
  return `<${name}>${escapeMarkup(text)}</${name}>`;
}

function isoDate(seconds: number): string {
  return new Date(seconds * 1000).toISOString();
}

/**
 * Writes an entry's states, such as `read`, as Atom categories. The feed reader newsboat takes the state from the
 * `label` attribute. An unread entry also gets the state `kept-unread`, because without it newsboat never turns a read
 * item back into an unread one.
 */
function stateCategories({ categories }: ReaderEntry): string[] {
  const states = categories.filter((term) => term.startsWith(STATE_PREFIX));
  if (!states.includes(stateId("read"))) states.push(stateId("kept-unread"));
  return states.map((term) => {
    const label = term.slice(STATE_PREFIX.length);
    return `<category scheme="http://www.google.com/reader/" term="${term}" label="${label}"/>`;
  });
}

export const atomFormat: EntryListFormat = {
  type: "application/atom+xml",
  start: ({ id, title, updated, continuation }) =>
    [
      '<?xml version="1.0" encoding="utf-8"?>\n',
      '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:gr="http://www.google.com/schemas/reader/atom/">',
      element("id", `tag:google.com,2005:reader/${encodeURI(id)}`),
      element("title", title),
      element("updated", updated.toISOString()),
      continuation ? element("gr:continuation", continuation) : "",
    ].join(""),
  entry: (entry) =>
    [
      "<entry>",
      element("id", entry.id),
      element("title", entry.title),
      element("published", isoDate(entry.published)),
      element("updated", isoDate(entry.updated)),
      `<author>${element("name", entry.author || entry.origin.title)}</author>`,
      ...stateCategories(entry),
      ...entry.alternate.map(({ href }) => `<link rel="alternate" href="${escapeMarkup(href)}"/>`),
      ...entry.enclosure.map(
        ({ href, type = "" }) => `<link rel="enclosure" href="${escapeMarkup(href)}" type="${escapeMarkup(type)}"/>`,
      ),
      `<content type="html">${escapeMarkup(entry.content.content)}</content>`,
      "</entry>",
    ].join(""),
  separator: "\n",
  end: "</feed>\n",
};
