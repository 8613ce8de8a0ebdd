// Watch mode: compares a page's text with the previous run's, and reports each change as an item.
import { randomUUID } from "node:crypto";
import type { AnyNode } from "domhandler";
import type { NewItem } from "information-aggregator/core";
import { fingerprint } from "../../shared/item-keys";
import { jsonBytes, truncate, truncateLine } from "../../shared/text";
import { describeChange } from "./diff";
import { detectLoginOrErrorPage, queryAll, queryOne, requireMatches, textLines, type WebPage } from "./page";
import type { WatchSnapshot, WebPageSettings } from "./settings";

/** The watched text is saved in the plugin's state, whose size is limited. */
const MAX_WATCHED_BYTES = 1_000_000;
const MAX_FIRST_ITEM_LENGTH = 20_000;

type Comparison = {
  items: NewItem[];
  /** The snapshot to save for the next run. */
  snapshot: WatchSnapshot;
  /** True if there was no snapshot to compare with. The item then shows the page's current text instead of a change. */
  isFirst: boolean;
};

function isInside({ parent }: AnyNode, others: Set<AnyNode>): boolean {
  return parent !== null && (others.has(parent) || isInside(parent, others));
}

function watchedLines(page: WebPage, { watchSelector, ignoreSelector }: WebPageSettings): string[] {
  const selector = watchSelector || (queryOne("main", page.root) ? "main" : "body");
  const parts = new Set<AnyNode>(requireMatches(page, selector));
  const ignored = new Set(ignoreSelector ? queryAll(ignoreSelector, page.root) : []);
  const outermost = [...parts].filter((part) => !isInside(part, parts));
  const lines = outermost.flatMap((part) => textLines(part, ignored));
  if (jsonBytes(lines.join("\n")) > MAX_WATCHED_BYTES) {
    throw new Error(`The watched part of the page from ${page.site} has over 1 MB of text. Pick a smaller part.`);
  }
  return lines;
}

/**
 * Compares a page with the saved snapshot. A snapshot that was taken with another URL or other selectors is ignored.
 */
export function compareWithSnapshot(page: WebPage, config: WebPageSettings, saved?: WatchSnapshot): Comparison {
  const { url, watchSelector, ignoreSelector } = config;
  const settings = fingerprint([url, watchSelector || "", ignoreSelector || ""]);
  const last = saved?.of === settings ? saved : undefined;

  // A page that looks like a login or error page is accepted only if it looked so from the start, and the owner chose a
  // part of it to watch. That choice shows that it is the page they meant.
  const wrongPage = detectLoginOrErrorPage(page);
  const isIntended = last ? last.suspect : watchSelector;
  if (wrongPage && !isIntended) throw new Error(wrongPage);

  const lines = watchedLines(page, config);
  // A part that the owner chose may be empty for good reason, as when an announcement is taken down.
  if (!lines.length && !watchSelector) {
    throw new Error(
      `The page from ${page.site} has no text. It may add its text with scripts, which this plugin does not run.`,
    );
  }
  const snapshot = { of: settings, lines, suspect: last?.suspect ?? Boolean(wrongPage) };
  const text = lines.join("\n");
  // The key is random instead of a hash of the text, because a change back to an earlier text must be a new item too.
  const item = { key: randomUUID(), url: page.url, source: page.site };
  if (!last) {
    const title = `Now watching: ${truncateLine(text, 100) || "an empty part"}`;
    return { items: [{ ...item, title, text: truncate(text, MAX_FIRST_ITEM_LENGTH) }], snapshot, isFirst: true };
  }
  if (text === last.lines.join("\n")) return { items: [], snapshot, isFirst: false };
  const change = { ...item, title: `${page.title || page.site} changed`, ...describeChange(last.lines, lines) };
  return { items: [change], snapshot, isFirst: false };
}
