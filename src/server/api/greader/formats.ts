import { escapeMarkup } from "../../content/escape";
import { type Entry, seconds } from "./entry";
import { stateId } from "./ids";

export type Heading = { id: string; title: string; updated: Date; continuation?: string };

/** A document that is written one entry at a time. */
export type Format = {
  type: string;
  start(heading: Heading): string;
  entry(entry: Entry): string;
  separator: string;
  end: string;
};

export const json: Format = {
  type: "application/json",
  start: (heading) => `${JSON.stringify({ ...heading, updated: seconds(heading.updated) }).slice(0, -1)},"items":[`,
  entry: (entry) => JSON.stringify(entry),
  separator: ",",
  end: "]}",
};

const element = (name: string, text: string): string => `<${name}>${escapeMarkup(text)}</${name}>`;
const date = (unixTime: number): string => new Date(unixTime * 1000).toISOString();

/** newsboat takes an item's state from the labels of this scheme, and turns one unread again only if told so. */
function categories({ categories: given }: Entry): string[] {
  return (given.includes(stateId("read")) ? given : [...given, stateId("kept-unread")])
    .filter((term) => term.startsWith(stateId("")))
    .map(
      (term) =>
        `<category scheme="http://www.google.com/reader/" term="${term}" label="${term.slice(stateId("").length)}"/>`,
    );
}

export const atom: Format = {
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
      element("published", date(entry.published)),
      element("updated", date(entry.updated)),
      `<author>${element("name", entry.author || entry.origin.title)}</author>`,
      ...categories(entry),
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
