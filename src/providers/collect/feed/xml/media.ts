import type { Enclosure } from "../attachments";
import { childrenNamed, type Element, firstOf, isElement, prefixedAttribute, textOf } from "./element";
import { lineOf } from "./prose";

// WordPress lists the author's portrait among a post's media, where it would become the post's picture.
const PORTRAIT = /gravatar\.com\/avatar\//;

/** The files of an entry, in the order written: enclosures, Media RSS, and a podcast episode's picture. */
export function enclosuresOf(parent: Element, base: string): Enclosure[] {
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
        if (PORTRAIT.test(file.link ?? "")) return [];
        const title = firstOf(element, ["media:title"], lineOf);
        return [{ ...file, medium: mediumOf(element), title }, ...enclosuresOf(element, base)];
      }
      case "media:group":
        return enclosuresOf(withOneRendition(element), base);
      case "media:thumbnail":
      case "itunes:image":
        return [{ ...file, link: file.link ?? attributes.get("href") ?? textOf(element), medium: "image" }];
      default:
        return [];
    }
  });
}

/** News sites give pictures a size but often no type. A film of that size would also have a duration. */
function mediumOf({ attributes }: Element): string | undefined {
  const isSized =
    attributes.has("width") && !attributes.has("duration") && !/\.(mp4|webm)/.test(attributes.get("url") ?? "");
  return attributes.get("medium") ?? (isSized ? "image" : undefined);
}

/** A group holds one work in several sizes, so one of each type is enough: the default, or else the widest. */
function withOneRendition(group: Element): Element {
  const rank = ({ attributes }: Element): number =>
    attributes.get("isdefault") === "true" ? Number.MAX_SAFE_INTEGER : Number(attributes.get("width")) || 0;
  const best = new Map<string | undefined, Element>();
  for (const content of childrenNamed(group, "media:content")) {
    const type = content.attributes.get("type") ?? content.attributes.get("medium");
    const rival = best.get(type);
    if (!rival || rank(content) > rank(rival)) best.set(type, content);
  }
  return { ...group, children: [...best.values(), ...childrenNamed(group, "media:thumbnail")] };
}
