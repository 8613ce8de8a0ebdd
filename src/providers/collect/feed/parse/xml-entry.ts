// Reads the fields of an RSS item or an Atom entry.
import { readDate } from "information-aggregator/core";
import { bodyAndSummary, type Enclosure, type EntryBody, toAttachments, toByline, toTags } from "./entry-fields";
import { isWebUrl, resolveLink } from "./links";
import type { FeedEntry } from "./model";
import { textOrHtmlToLine } from "./text";
import {
  childrenNamed,
  isElement,
  prefixedAttribute,
  readEntryBody,
  readFirst,
  readLine,
  textContent,
  type XmlElement,
} from "./xml-element";

// The elements that each field can come from, in order of preference. Publishers mix RSS, Atom and their extensions
// freely, so the same lists are used for both formats.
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

/** WordPress lists the author's avatar among a post's media, where it would be mistaken for the post's image. */
const AVATAR_URL = /gravatar\.com\/avatar\//;

/** The values that an entry inherits from its feed, unless it has its own. */
export type FeedDefaults = { base: string; author?: string };

/** Returns the URL of the page for an entry or a feed. An HTML page is preferred to links of other types. */
export function readPageLink(parent: XmlElement, base: string): string | undefined {
  function alternateUrl(link: XmlElement, types: RegExp): string | undefined {
    const { attributes } = link;
    const isAlternate = /^(alternate)?$/i.test(attributes.get("rel")?.trim() ?? "");
    if (!isAlternate || !types.test(attributes.get("type") ?? "")) return undefined;
    return resolveLink(attributes.get("href") ?? textContent(link), link.base ?? base);
  }
  return (
    readFirst(parent, ["rss:link", "atom:link"], (link) => alternateUrl(link, /html|^$/i)) ??
    readFirst(parent, ["atom:link"], (link) => alternateUrl(link, /./))
  );
}

/**
 * Returns the entry's id as its URL, if the id is a web URL and is not marked `isPermaLink="false"`. A path such as
 * "/posts/1" counts too, but only with `isPermaLink="true"`.
 */
function permalinkOf(entry: XmlElement, id: string | undefined, base: string): string | undefined {
  const [guid] = childrenNamed(entry, "rss:guid");
  const isPermalink = guid?.attributes.get("ispermalink")?.toLowerCase();
  if (isPermalink === "false") return undefined;
  const isLink = isWebUrl(id) || (isPermalink === "true" && id?.startsWith("/"));
  return isLink ? resolveLink(id, guid?.base ?? base) : undefined;
}

function personName(person: XmlElement): string {
  const name = readFirst(person, ["atom:name", "rss:name", "atom:email"], readLine);
  if (name) return name;
  // The remaining children of an Atom author, such as its URI, are not a name.
  if (person.name === "atom:author" && person.children.some(isElement)) return "";
  return readLine(person);
}

/** Returns the authors of an entry or a feed, from the first of the element `names` that has any. */
export function readByline(parent: XmlElement, names: string[] = AUTHORS): string | undefined {
  for (const name of names) {
    const byline = toByline(childrenNamed(parent, name).map(personName));
    if (byline) return byline;
  }
  return undefined;
}

function tagsOf(element: XmlElement): string[] {
  switch (element.name) {
    case "rss:category":
    case "atom:category":
    case "dc:subject": {
      const { attributes } = element;
      // Google's feeds use a category with this scheme to say what kind of object the entry is. It is not a tag.
      if (attributes.get("scheme")?.endsWith("#kind")) return [];
      return [textOrHtmlToLine(attributes.get("label") || attributes.get("term") || textContent(element))];
    }
    case "itunes:keywords":
    case "media:keywords":
      return textContent(element).split(",").map(textOrHtmlToLine);
    default:
      return [];
  }
}

/**
 * Returns the kind of a `media:content` file, such as "image". News sites often leave the kind out, so a file that has
 * a width is then taken to be an image, unless it has a duration or a video's extension.
 */
function mediumOf({ attributes }: XmlElement): string | undefined {
  const looksLikeImage =
    attributes.has("width") && !attributes.has("duration") && !/\.(mp4|webm)/.test(attributes.get("url") ?? "");
  return attributes.get("medium") ?? (looksLikeImage ? "image" : undefined);
}

/**
 * A `media:group` holds the same media in several sizes. This keeps one of each type: the default, or else the widest.
 */
function withOneRendition(group: XmlElement): XmlElement {
  const rank = ({ attributes }: XmlElement): number =>
    attributes.get("isdefault") === "true" ? Number.MAX_SAFE_INTEGER : Number(attributes.get("width")) || 0;
  const best = new Map<string | undefined, XmlElement>();
  for (const content of childrenNamed(group, "media:content")) {
    const type = content.attributes.get("type") ?? content.attributes.get("medium");
    const current = best.get(type);
    if (!current || rank(content) > rank(current)) best.set(type, content);
  }
  return { ...group, children: [...best.values(), ...childrenNamed(group, "media:thumbnail")] };
}

/** Returns an entry's files in document order: enclosures, Media RSS, and a podcast episode's image. */
function enclosuresOf(parent: XmlElement, base: string): Enclosure[] {
  return parent.children.filter(isElement).flatMap((element): Enclosure[] => {
    const { attributes } = element;
    const file = { base: element.base ?? base, type: attributes.get("type"), link: attributes.get("url") };
    switch (element.name) {
      case "rss:enclosure":
        return [file];
      case "enc:enclosure": {
        const link = prefixedAttribute(element, "resource") ?? prefixedAttribute(element, "url");
        return [{ ...file, link, type: prefixedAttribute(element, "type") }];
      }
      case "atom:link":
        if (attributes.get("rel")?.toLowerCase() !== "enclosure") return [];
        return [{ ...file, link: attributes.get("href"), title: attributes.get("title") }];
      case "atom:content":
        return [{ ...file, link: attributes.get("src") }];
      case "media:content": {
        if (AVATAR_URL.test(file.link ?? "")) return [];
        const title = readFirst(element, ["media:title"], readLine);
        return [{ ...file, medium: mediumOf(element), title }, ...enclosuresOf(element, base)];
      }
      case "media:group":
        return enclosuresOf(withOneRendition(element), base);
      case "media:thumbnail":
      case "itunes:image":
        return [{ ...file, link: file.link ?? attributes.get("href") ?? textContent(element), medium: "image" }];
      default:
        return [];
    }
  });
}

/**
 * Like `readFirst`, but looks inside the entry's Media RSS elements, where video sites put the title and description.
 */
function readFromMedia<Value>(
  entry: XmlElement,
  name: string,
  read: (element: XmlElement) => Value | undefined,
): Value | undefined {
  return readFirst(entry, ["media:group", "media:content"], (media) => readFirst(media, [name], read));
}

export function readXmlEntry(entry: XmlElement, defaults: FeedDefaults): FeedEntry {
  const id = readFirst(entry, ["rss:guid", "atom:id"], textContent) ?? prefixedAttribute(entry, "about")?.trim();
  const url =
    readFirst(entry, ["feedburner:origlink"], (link) => resolveLink(textContent(link))) ??
    readPageLink(entry, defaults.base) ??
    permalinkOf(entry, id, defaults.base);

  const readBody = (element: XmlElement): EntryBody | undefined =>
    readEntryBody(element, url ? undefined : defaults.base);
  const content = readFirst(entry, CONTENTS, readBody);
  let description = readFirst(entry, DESCRIPTIONS, readBody);
  if (!content && !description) {
    description =
      readFromMedia(entry, "media:description", readBody) ?? readFirst(entry, ["itunes:subtitle"], readBody);
  }
  return {
    id,
    url,
    title: readFirst(entry, TITLES, readLine) ?? readFromMedia(entry, "media:title", readLine),
    ...bodyAndSummary(content, description),
    author: readByline(entry) ?? readFirst(entry, ["atom:source"], readByline) ?? defaults.author,
    publishedAt: readFirst(entry, DATES, (date) => readDate(textContent(date))),
    tags: toTags(entry.children.filter(isElement).flatMap(tagsOf)),
    attachments: toAttachments(enclosuresOf(entry, defaults.base)),
  };
}
