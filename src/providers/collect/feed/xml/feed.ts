import { shortened } from "../labels";
import { resolveWebLink } from "../links";
import type { Feed, Listing } from "../model";
import { childrenNamed, type Element, firstOf, isElement, textOf } from "./element";
import { bylineOf, type Inherited, linkOf, readEntry, TITLES } from "./entry";
import { mendXml } from "./mend";
import { lineOf } from "./prose";
import { buildTree } from "./tree";
import { ENTRY_NAMES } from "./unclosed";

const ROOT_OR_COMMENT = /<!--[\s\S]*?(?:-->|$)|<(?:[\w.-]+:)?(rss|rdf|feed|html|head|body)[\s/>]|<(entry)\s+xmlns/gi;
const ICONS = ["atom:icon", "webfeeds:icon", "itunes:image", "rss:image", "atom:logo"];

/** Reads RSS of any version and Atom, or gives `undefined` for another kind of document. */
export function readXmlFeed(text: string, address: string): Feed | undefined {
  const found = findRoot(text);
  if (!found) return undefined;
  const xml = mendXml(text.slice(found.start), text.slice(0, found.start));
  const root = buildTree(xml, { address, home: found.home });
  if (!root) return undefined;

  const channels = found.home === "atom" ? [root] : childrenNamed(root, "rss:channel");
  // RSS 1.0 has its items beside the channel, not in it.
  const entries = ENTRY_NAMES.has(root.name) ? [root] : [...new Set([...channels, root])].flatMap(entriesOf);
  if (entries.length === 0 && !channels.some(describesItself)) return undefined;

  const [channel = root] = channels;
  const siteUrl = resolveWebLink(linkOf(channel, address));
  const byline = bylineOf(channel, ["atom:author", "itunes:author", "dc:creator"]);
  const inherited: Inherited = {
    // RSS names no base. Where another host serves a site's feed, its relative links still mean the site.
    base: found.home === "rss" && siteUrl && new URL(siteUrl).host !== new URL(address).host ? siteUrl : address,
    author: byline && shortened(byline),
  };
  const iconOf = (icon: Element): string | undefined => {
    const link = icon.attributes.get("href") ?? firstOf(icon, ["rss:url"], textOf);
    return resolveWebLink(link ?? (icon.children.some(isElement) ? "" : textOf(icon)), icon.base ?? inherited.base);
  };
  return {
    title: firstOf(channel, TITLES, lineOf),
    siteUrl,
    iconUrl: firstOf(channel, ICONS, iconOf) ?? firstOf(root, ICONS, iconOf),
    listings: entries.map((entry) => listingOf(entry, xml, inherited)),
    cutOff: channel.cutOff || (root.cutOff && root.name === "rdf:rdf"),
  };
}

/** Skips whatever a server printed first, such as a script's warnings, but not into a web page that quotes a feed. */
function findRoot(text: string): { start: number; home: "rss" | "atom" } | undefined {
  for (const match of text.matchAll(ROOT_OR_COMMENT)) {
    const name = (match[1] ?? match[2])?.toLowerCase();
    if (name === "rss" || name === "rdf") return { start: match.index, home: "rss" };
    if (name === "feed" || name === "entry") return { start: match.index, home: "atom" };
    if (name) break;
  }
  return undefined;
}

/** Some publishers gather their items in a wrapper of their own. */
function entriesOf(parent: Element): Element[] {
  return parent.children.filter(isElement).flatMap((child) => {
    if (child.name === "rss:items") return childrenNamed(child, "rss:item").filter(({ children }) => children.length);
    return ENTRY_NAMES.has(child.name) ? [child] : [];
  });
}

/** An empty channel is a feed with no news. One that holds only an `<error>` is not. */
function describesItself(channel: Element): boolean {
  const fields = channel.children.filter(isElement);
  return fields.length === 0 || fields.some(({ name }) => !name.endsWith(":error"));
}

function listingOf(entry: Element, xml: string, inherited: Inherited): Listing {
  const whole = entry.cutOff
    ? { ...entry, children: entry.children.filter((node) => isElement(node) && !node.cutOff) }
    : entry;
  return { written: xml.slice(entry.start, entry.end), partial: entry.cutOff, read: () => readEntry(whole, inherited) };
}
