import { readDate } from "information-aggregator/core";
import { toAttachments } from "../attachments";
import { type Body, bodyAndSummary } from "../body";
import { toByline, toTags } from "../labels";
import { isWebAddress, resolveLink } from "../links";
import type { Entry } from "../model";
import { guessedLine } from "../text";
import { childrenNamed, type Element, firstOf, isElement, prefixedAttribute, textOf } from "./element";
import { enclosuresOf } from "./media";
import { bodyOf, lineOf } from "./prose";

// Publishers mix the vocabularies freely, so one reader serves RSS and Atom. Each list is in order of preference.
export const TITLES = ["rss:title", "atom:title", "dc:title", "itunes:title", "media:title"];
const CONTENTS = ["content:encoded", "atom:content", "xhtml:body", "xhtml:div", "rss:content", "rss:fulltext"];
const DESCRIPTIONS = ["rss:description", "atom:summary", "dc:description", "itunes:summary", "media:description"];
const AUTHORS = ["atom:author", "dc:creator", "rss:author", "dc:author", "dcterms:creator", "itunes:author"];
const DATES = [
  "rss:pubdate",
  "atom:published",
  "atom:issued",
  "dc:date",
  "dcterms:issued",
  "dcterms:created",
  "atom:created",
  "rss:published",
  "atom:updated",
  "atom:modified",
  "dcterms:modified",
  "rss:updated",
  "rss:date",
];

/** What an entry takes from its feed where it says nothing itself. */
export type Inherited = { base: string; author?: string };

export function readEntry(entry: Element, inherited: Inherited): Entry {
  const id = firstOf(entry, ["rss:guid", "atom:id"], textOf) ?? prefixedAttribute(entry, "about")?.trim();
  const url =
    firstOf(entry, ["feedburner:origlink"], (link) => resolveLink(textOf(link))) ??
    linkOf(entry, inherited.base) ??
    permalinkOf(entry, id, inherited.base);
  const body = (element: Element): Body | undefined => bodyOf(element, url ? undefined : inherited.base);
  const inMedia = <Value>(name: string, read: (element: Element) => Value | undefined): Value | undefined =>
    firstOf(entry, ["media:group", "media:content"], (media) => firstOf(media, [name], read));

  const content = firstOf(entry, CONTENTS, body);
  const description =
    firstOf(entry, DESCRIPTIONS, body) ??
    (content ? undefined : (inMedia("media:description", body) ?? firstOf(entry, ["itunes:subtitle"], body)));
  return {
    id,
    url,
    title: firstOf(entry, TITLES, lineOf) ?? inMedia("media:title", lineOf),
    ...bodyAndSummary(content, description),
    author: bylineOf(entry) ?? firstOf(entry, ["atom:source"], bylineOf) ?? inherited.author,
    publishedAt: firstOf(entry, DATES, (date) => readDate(textOf(date))),
    tags: toTags(entry.children.filter(isElement).flatMap(tagsOf)),
    attachments: toAttachments(enclosuresOf(entry, inherited.base)),
  };
}

/** The page that an entry or a feed stands for. Among several, a web page is preferred to other forms of it. */
export function linkOf(parent: Element, base: string): string | undefined {
  const alternate = (link: Element, types: RegExp): string | undefined => {
    const { attributes } = link;
    const fits =
      /^(alternate)?$/i.test(attributes.get("rel")?.trim() ?? "") && types.test(attributes.get("type") ?? "");
    return fits ? resolveLink(attributes.get("href") ?? textOf(link), link.base ?? base) : undefined;
  };
  return (
    firstOf(parent, ["rss:link", "atom:link"], (link) => alternate(link, /html|^$/i)) ??
    firstOf(parent, ["atom:link"], (link) => alternate(link, /./))
  );
}

export function bylineOf(parent: Element, names: string[] = AUTHORS): string | undefined {
  const nameOf = (person: Element): string =>
    firstOf(person, ["atom:name", "rss:name", "atom:email"], lineOf) ??
    (person.name === "atom:author" && person.children.some(isElement) ? "" : lineOf(person));
  for (const name of names) {
    const byline = toByline(childrenNamed(parent, name).map(nameOf));
    if (byline) return byline;
  }
  return undefined;
}

function permalinkOf(entry: Element, id: string | undefined, base: string): string | undefined {
  const [guid] = childrenNamed(entry, "rss:guid");
  const claim = guid?.attributes.get("ispermalink")?.toLowerCase();
  if (claim === "false") return undefined;
  const isLink = isWebAddress(id) || (claim === "true" && id?.startsWith("/"));
  return isLink ? resolveLink(id, guid?.base ?? base) : undefined;
}

function tagsOf(element: Element): string[] {
  switch (element.name) {
    case "rss:category":
    case "atom:category":
    case "dc:subject": {
      const { attributes } = element;
      // Google's feeds mark what kind of object an entry is with a category.
      if (attributes.get("scheme")?.endsWith("#kind")) return [];
      return [guessedLine(attributes.get("label") || attributes.get("term") || textOf(element))];
    }
    case "itunes:keywords":
    case "media:keywords":
      return textOf(element).split(",").map(guessedLine);
    default:
      return [];
  }
}
