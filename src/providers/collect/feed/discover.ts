import { decodeHTMLAttribute } from "entities/decode";
import { resolveWebLink } from "./links";

const LINK_OR_COMMENT = /<!--[\s\S]*?(?:-->|$)|<(link|base)\s([^<]*)/gi;
const ATTRIBUTE_OR_END = />|([^\s=>]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/g;
const WANTED = /^(href|rel|type|title)$/i;
const FEED_TYPE = /^application\/((x\.)?(rss|atom|rdf)\+xml|feed\+json)/;
const VAGUE_TYPE = /^(application|text)\/(xml|json)$/;

/** The feeds that a web page announces, the likeliest to be its main feed first. */
export function announcedFeeds(html: string, address: string): string[] {
  const found: { href: string; rank: number }[] = [];
  let base: string | undefined;
  for (const [, tag, written] of html.matchAll(LINK_OR_COMMENT)) {
    if (!tag || !written) continue;
    const { href, rel = "", type = "", title = "" } = attributesOf(written);
    if (tag.toLowerCase() === "base") base ??= resolveWebLink(href, address);
    if (!href || !/\b(alternate|feed)\b/i.test(rel)) continue;

    const mediaType = type.trim().toLowerCase();
    if (!FEED_TYPE.test(mediaType) && !VAGUE_TYPE.test(mediaType)) continue;
    found.push({
      href,
      rank: (FEED_TYPE.test(mediaType) ? 0 : 2) + (/\bcomments\b/i.test(`${href} ${title}`) ? 1 : 0),
    });
  }
  const links = found.sort((a, b) => a.rank - b.rank).map(({ href }) => href.replace(/^feed:\/\//i, "http://"));
  return [...new Set(links.flatMap((link) => resolveWebLink(link, base ?? address) ?? []))];
}

/** Reads up to the end of the tag, since a quoted value may hold a `>`. A tag that breaks off has no attributes. */
function attributesOf(written: string): Record<string, string | undefined> {
  const attributes: Record<string, string> = {};
  for (const [, name, doubleQuoted, quoted, bare = ""] of written.matchAll(ATTRIBUTE_OR_END)) {
    if (!name) return attributes;
    if (WANTED.test(name)) attributes[name.toLowerCase()] ??= decodeHTMLAttribute(doubleQuoted ?? quoted ?? bare);
  }
  return {};
}
