// Parses RSS and Atom feeds: finds the root element, reads the feed's own details, and lists its entries.
import { limitName } from "./entry-fields";
import { resolveWebLink } from "./links";
import type { LazyEntry, ParsedFeed } from "./model";
import {
  childrenNamed,
  ENTRY_NAMES,
  isElement,
  readFirst,
  readLine,
  textContent,
  type XmlElement,
} from "./xml-element";
import { type FeedDefaults, readByline, readPageLink, readXmlEntry, TITLES } from "./xml-entry";
import { repairXml } from "./xml-repair";
import { buildTree, type XmlFeedFormat } from "./xml-tree";

const ROOT_OR_COMMENT = /<!--[\s\S]*?(?:-->|$)|<(?:[\w.-]+:)?(rss|rdf|feed|html|head|body)[\s/>]|<(entry)\s+xmlns/gi;
const ICONS = ["atom:icon", "webfeeds:icon", "itunes:image", "rss:image", "atom:logo"];

/**
 * Finds the feed's root element. It skips anything that the server printed first, such as a script's warnings. It gives
 * up at an HTML tag, so that a web page which quotes a feed is not mistaken for one.
 */
function findRoot(text: string): { start: number; format: XmlFeedFormat } | undefined {
  for (const match of text.matchAll(ROOT_OR_COMMENT)) {
    const name = (match[1] ?? match[2])?.toLowerCase();
    if (name === "rss" || name === "rdf") return { start: match.index, format: "rss" };
    if (name === "feed" || name === "entry") return { start: match.index, format: "atom" };
    if (name) break;
  }
  return undefined;
}

/**
 * Returns the entries among an element's children, including those that some publishers wrap in an `<items>` element.
 */
function entriesOf(parent: XmlElement): XmlElement[] {
  return parent.children.filter(isElement).flatMap((child) => {
    if (child.name === "rss:items") return childrenNamed(child, "rss:item").filter(({ children }) => children.length);
    return ENTRY_NAMES.has(child.name) ? [child] : [];
  });
}

/** Whether a channel holds nothing but `<error>` elements. An empty channel, in contrast, is a feed without entries. */
function isErrorOnly(channel: XmlElement): boolean {
  const fields = channel.children.filter(isElement);
  return fields.length > 0 && fields.every(({ name }) => name.endsWith(":error"));
}

function toLazyEntry(entry: XmlElement, xml: string, defaults: FeedDefaults): LazyEntry {
  // If the document ended inside the entry, only its complete fields are used.
  const usable = entry.cutOff
    ? { ...entry, children: entry.children.filter((node) => isElement(node) && !node.cutOff) }
    : entry;
  return {
    raw: xml.slice(entry.start, entry.end),
    partial: entry.cutOff,
    read: () => readXmlEntry(usable, defaults),
  };
}

function readIconUrl(icon: XmlElement, base: string): string | undefined {
  const link = icon.attributes.get("href") ?? readFirst(icon, ["rss:url"], textContent);
  const ownText = icon.children.some(isElement) ? "" : textContent(icon);
  return resolveWebLink(link ?? ownText, icon.base ?? base);
}

/** Parses Atom or any version of RSS. Returns `undefined` if the document is something else. */
export function parseXmlFeed(text: string, feedUrl: string): ParsedFeed | undefined {
  const found = findRoot(text);
  if (!found) return undefined;
  const { start, format } = found;
  const xml = repairXml(text.slice(start), text.slice(0, start));
  const root = buildTree(xml, { url: feedUrl, format });
  if (!root) return undefined;

  const channels = format === "atom" ? [root] : childrenNamed(root, "rss:channel");
  // The root is searched too, because RSS 1.0 puts its items next to the channel instead of inside it.
  const containers = [...new Set([...channels, root])];
  const entries = ENTRY_NAMES.has(root.name) ? [root] : containers.flatMap(entriesOf);
  if (entries.length === 0 && channels.every(isErrorOnly)) return undefined;

  const [channel = root] = channels;
  const siteUrl = resolveWebLink(readPageLink(channel, feedUrl));
  const byline = readByline(channel, ["atom:author", "itunes:author", "dc:creator"]);
  // RSS does not define a base URL for relative links. The feed's URL is used, unless the feed is served by another
  // host than its site. Its links then still refer to the site, so the site's URL is used.
  const isHostedElsewhere = format === "rss" && siteUrl && new URL(siteUrl).host !== new URL(feedUrl).host;
  const defaults: FeedDefaults = {
    base: isHostedElsewhere ? siteUrl : feedUrl,
    author: byline && limitName(byline),
  };
  const readIcon = (icon: XmlElement): string | undefined => readIconUrl(icon, defaults.base);
  return {
    title: readFirst(channel, TITLES, readLine),
    siteUrl,
    iconUrl: readFirst(channel, ICONS, readIcon) ?? readFirst(root, ICONS, readIcon),
    entries: entries.map((entry) => toLazyEntry(entry, xml, defaults)),
    cutOff: channel.cutOff || (root.cutOff && root.name === "rdf:rdf"),
  };
}
