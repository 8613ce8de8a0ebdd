// Handles a response that is not a feed. If it is a web page, it may link to the site's feed. If not, the owner needs
// an error that says what was received instead.
import { decodeHTMLAttribute } from "entities/decode";
import { resolveWebLink } from "./parse/links";
import { htmlToLine } from "./parse/text";

const LINK_OR_COMMENT = /<!--[\s\S]*?(?:-->|$)|<(link|base)\s([^<]*)/gi;
const ATTRIBUTE_OR_END = />|([^\s=>]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/g;
const WANTED_ATTRIBUTE = /^(href|rel|type|title)$/i;
const FEED_TYPE = /^application\/((x\.)?(rss|atom|rdf)\+xml|feed\+json)/;
/** A link of one of these types might be a feed. */
const GENERIC_TYPE = /^(application|text)\/(xml|json)$/;
const MAX_QUOTE_LENGTH = 80;

/**
 * Parses a tag's attributes from the text after its name. That text may go on past the tag, so parsing stops at the
 * first `>` that is not inside a quoted value. If the tag never ends, no attributes are returned.
 */
function parseAttributes(text: string): Record<string, string | undefined> {
  const attributes: Record<string, string> = {};
  for (const [, name, doubleQuoted, singleQuoted, unquoted = ""] of text.matchAll(ATTRIBUTE_OR_END)) {
    if (!name) return attributes;
    if (!WANTED_ATTRIBUTE.test(name)) continue;
    attributes[name.toLowerCase()] ??= decodeHTMLAttribute(doubleQuoted ?? singleQuoted ?? unquoted);
  }
  return {};
}

/**
 * Returns the URLs of the feeds in a page's `<link>` tags, with the one most likely to be the site's main feed first.
 */
export function discoverFeeds(html: string, pageUrl: string): string[] {
  const found: { href: string; rank: number }[] = [];
  let base: string | undefined;
  for (const [, tag, afterName] of html.matchAll(LINK_OR_COMMENT)) {
    if (!tag || !afterName) continue;
    const { href, rel = "", type = "", title = "" } = parseAttributes(afterName);
    if (tag.toLowerCase() === "base") base ??= resolveWebLink(href, pageUrl);
    if (!href || !/\b(alternate|feed)\b/i.test(rel)) continue;

    const mediaType = type.trim().toLowerCase();
    const hasFeedType = FEED_TYPE.test(mediaType);
    if (!hasFeedType && !GENERIC_TYPE.test(mediaType)) continue;
    const isCommentsFeed = /\bcomments\b/i.test(`${href} ${title}`);
    // The lowest rank is tried first: feed types before generic types, and within each, feeds of comments last.
    found.push({ href, rank: (hasFeedType ? 0 : 2) + (isCommentsFeed ? 1 : 0) });
  }
  const links = found.sort((a, b) => a.rank - b.rank).map(({ href }) => href.replace(/^feed:\/\//i, "http://"));
  return [...new Set(links.flatMap((link) => resolveWebLink(link, base ?? pageUrl) ?? []))];
}

/**
 * Returns an error that says what the site sent instead of a feed, so that the owner can tell a login page from an
 * outage or a wrong URL. `hadFeed` is true if a feed was read from the same URL before.
 */
export function notAFeedError(text: string, { site, hadFeed }: { site: string; hadFeed: boolean }): Error {
  if (!/\S/.test(text)) return new Error(`${site} sent an empty answer, not a feed.`);

  const isWebPage = /<(!doctype html|html|head|body|h1|form)[\s>]/i.test(text);
  if (!isWebPage) {
    const start = htmlToLine(text.slice(0, 1000)).slice(0, MAX_QUOTE_LENGTH);
    // The replacement character indicates binary data, which is not worth quoting.
    const quote = start && !start.includes("\ufffd") ? ` It starts: "${start.toWellFormed()}".` : "";
    return new Error(`${site} sent something that is not an RSS, Atom or JSON feed.${quote} Check the URL.`);
  }

  const title = htmlToLine(/<title[^<>]*>([^<]*)/i.exec(text)?.[1] ?? "").slice(0, MAX_QUOTE_LENGTH);
  const quotedTitle = title ? ` ("${title.toWellFormed()}")` : "";
  const page = `${site} sent a web page${quotedTitle}, not a feed.`;
  if (/type=["']?password/i.test(text)) {
    return new Error(`${page} It asks for a login: add one, or a Cookie header, to the settings.`);
  }
  if (hadFeed) return new Error(`${page} The site may be down or need a login, or the feed may have moved.`);
  return new Error(`${page} The page names no feed: look for an RSS or Atom link on the site, and use that URL.`);
}
