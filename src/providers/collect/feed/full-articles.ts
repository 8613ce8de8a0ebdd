// The "Fetch the full article" setting: replaces an entry's excerpt with the main text of its web page, and makes sure
// that a stored article is not later overwritten by the excerpt or by a paywall's message.
import { responseError } from "information-aggregator/core";
import { decodeResponse } from "../../shared/charset";
import { canSendCredentials, hasCredentials, requestHeaders } from "../../shared/credentials";
import { truncate } from "../../shared/text";
import { HASHED_FIELDS, joinHashes } from "./identity/hashes";
import type { EntryChange } from "./identity/identify";
import { isWebUrl, resolveWebLink } from "./parse/links";
import type { FeedEntry } from "./parse/model";
import { htmlToLine } from "./parse/text";
import type { FeedContext, FeedSettings } from "./settings";

/** The most articles that one run fetches. */
export const MAX_ARTICLES = 25;
const MAX_PREVIEW_ARTICLES = 3;
const CONCURRENT_FETCHES = 4;
const MAX_REDIRECTS = 5;
const MAX_PAGE_LENGTH = 5_000_000;
/**
 * The time in which a run must fetch all its articles. It is half of a run's default time limit, so that slow pages
 * cannot make the whole run fail.
 */
const TIME_ALLOWED_MS = 30_000;
/** The number of runs that try to fetch an entry's article before giving up. */
const MAX_RUNS = 3;
/** If a page now has less than this fraction of the stored article's text, it has probably gone behind a paywall. */
const MIN_FRACTION_KEPT = 0.8;
const SUMMARY_LENGTH = 1000;

type FetchOptions = { context: FeedContext; config: FeedSettings; signal: AbortSignal };

function plainTextOf({ text, html = "" }: FeedEntry): string {
  return text ?? htmlToLine(html);
}

function newestFirst(changes: EntryChange[]): EntryChange[] {
  return changes.toSorted((a, b) => (b.entry.publishedAt ?? "").localeCompare(a.entry.publishedAt ?? ""));
}

/**
 * Whether to fetch an entry's article. If the item has no article, it is fetched when the entry is new or a retry is
 * pending. If the item has one, it is fetched again when the entry was edited or a retry is pending.
 */
function isArticleNeeded({ entry, record, before }: EntryChange): boolean {
  if (!isWebUrl(entry.url)) return false;
  if (!record.hasArticle) return !before || Boolean(before.articleMisses);
  // If the stored article's length is unknown, it is never replaced, because a paywall could not be detected.
  if (!before?.articleLength) return false;
  return Boolean(before.articleMisses) || joinHashes(record, HASHED_FIELDS) !== joinHashes(before, HASHED_FIELDS);
}

/**
 * Fetches a page. The feed's login and headers are sent only to the feed's own site. A request that has them does not
 * let `fetch` follow redirects: this function follows each one itself, and checks the site again.
 */
async function fetchPage(url: string, options: FetchOptions, redirects: number = 0): Promise<Response> {
  const { context, config, signal } = options;
  const sendsCredentials = hasCredentials(config) && canSendCredentials(config.url, url);
  const headers = requestHeaders(sendsCredentials ? config : {}, {
    accept: "text/html, application/xhtml+xml, */*;q=0.1",
  });
  const response = await context.fetch(url, { headers, signal, redirect: sendsCredentials ? "manual" : "follow" });
  const isRedirect = response.status >= 300 && response.status < 400;
  const next = isRedirect ? resolveWebLink(response.headers.get("location") ?? "", url) : undefined;
  if (!next || redirects === MAX_REDIRECTS) return response;
  await response.body?.cancel();
  return fetchPage(next, options, redirects + 1);
}

/** Fetches an entry's article and makes it the entry's body. Throws, with the reason, if there is no usable article. */
async function addArticle(change: EntryChange, options: FetchOptions): Promise<void> {
  const { entry, record } = change;
  const response = await fetchPage(entry.url ?? "", options);
  if (!response.ok || !/html|^$/i.test(response.headers.get("content-type") ?? "")) {
    await response.body?.cancel();
    throw response.ok ? new Error("It is not a web page.") : responseError(response);
  }
  const page = await decodeResponse(response);
  if (page.length > MAX_PAGE_LENGTH) throw new Error("The page is too large.");

  const { extractArticle } = await import("./extract-article");
  const article = extractArticle(page, response.url);
  // A page with no more text than the feed's excerpt is probably a paywall or a request for consent.
  if (!article || article.length <= plainTextOf(entry).length) {
    throw new Error("The page has no more text than the feed.");
  }
  if (article.length < MIN_FRACTION_KEPT * (record.articleLength ?? 0)) {
    throw new Error("The page has much less text than the stored article, which is kept.");
  }
  change.entry = { ...entry, html: article.html, text: undefined };
  record.hasArticle = true;
  record.articleLength = article.length;
}

/** Marks the records of entries whose article is still missing, so that the next run tries again, up to `MAX_RUNS`. */
function scheduleRetries(missing: EntryChange[]): void {
  for (const { record, before } of missing) {
    const misses = (before?.articleMisses ?? 0) + 1;
    if (misses >= MAX_RUNS) continue;
    record.articleMisses = misses;
    // With an empty source hash, the next run treats the entry as changed.
    record.sourceHash = "";
  }
}

/** Fetches the articles of new and edited entries, and returns the changes whose body is now the article. */
export async function fetchFullArticles(
  changes: EntryChange[],
  context: FeedContext,
  config: FeedSettings,
): Promise<Set<EntryChange>> {
  const added = changes.filter(({ before }) => !before);
  const edited = changes.filter(({ before }) => before);
  const stored = added.length > 0 ? await context.knownKeys(added.map(({ record }) => record.key)) : new Set();
  // An entry also looks new if its record has been dropped from the plugin's state. If its item is stored, assume that
  // the item has its article, so that the article is not overwritten.
  for (const { record } of added) record.hasArticle = stored.has(record.key);
  const wanted = [...newestFirst(added), ...newestFirst(edited)].filter(isArticleNeeded);
  const queue = wanted.slice(0, context.preview ? MAX_PREVIEW_ARTICLES : MAX_ARTICLES);

  const signal = AbortSignal.timeout(TIME_ALLOWED_MS);
  const completed = new Set<EntryChange>();
  let tried = 0;
  async function drainQueue(): Promise<void> {
    for (let change = queue.shift(); change && !signal.aborted; change = queue.shift()) {
      tried++;
      try {
        await addArticle(change, { context, config, signal });
        completed.add(change);
      } catch (error) {
        context.signal.throwIfAborted();
        context.log.warn(`No full article for ${change.entry.url}: ${error instanceof Error ? error.message : error}`);
        // The site has asked for a pause, so fetch no more articles in this run.
        if (error instanceof Error && error.name === "RetryLater") queue.length = 0;
      }
    }
  }
  await Promise.all(Array.from({ length: CONCURRENT_FETCHES }, drainQueue));
  context.signal.throwIfAborted();

  for (const { record } of changes) record.articleMisses = undefined;
  scheduleRetries(wanted.filter((change) => !completed.has(change)));
  if (tried < wanted.length && !context.preview) {
    const left = wanted.length - tried;
    context.log.warn(`This run did not get to ${left} full articles. Each one is tried in up to ${MAX_RUNS} runs.`);
  }
  return completed;
}

/**
 * Returns the change to store for an entry whose article was not fetched in this run. If its item already has an
 * article, the entry's body is removed, because the store keeps the existing body when an item arrives without one.
 */
export function keepStoredArticle(change: EntryChange): EntryChange {
  const { entry, record } = change;
  if (!record.hasArticle) return change;
  const excerpt = plainTextOf(entry);
  // If the feed now has at least as much text as the stored article, the feed's text replaces the article.
  if (record.articleLength && excerpt.length >= record.articleLength) {
    record.hasArticle = false;
    record.articleLength = undefined;
    return change;
  }
  // If the entry has no summary, the excerpt is used as one, so that the item has some text even if there is no stored
  // body to keep. That happens if the item was purged, and is stored again because the entry has a new date.
  const summary = entry.summary ?? (truncate(excerpt, SUMMARY_LENGTH) || undefined);
  return { ...change, entry: { ...entry, html: undefined, text: undefined, summary } };
}
