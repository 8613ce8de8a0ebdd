import { readJsonFeed } from "./json/feed";
import { type Feed, MAX_ENTRIES, UnreadableFeed } from "./model";
import { readXmlFeed } from "./xml/feed";

/**
 * Reads a feed of any format, or gives `undefined` for a document that is no feed. The content decides, since servers
 * name any type for it. Relative links start from `address`.
 */
export function parseFeed(text: string, address: string): Feed | undefined {
  const feed = /^\s*\{/.test(text) ? readJsonFeed(text, address) : readXmlFeed(text, address);
  if (feed?.cutOff && feed.listings.length === 0) {
    throw new UnreadableFeed("a feed that breaks off before its first entry.");
  }
  if (feed && feed.listings.length > MAX_ENTRIES) {
    throw new UnreadableFeed(`a feed of over ${MAX_ENTRIES.toLocaleString("en")} entries, which is too many to read.`);
  }
  return feed;
}
