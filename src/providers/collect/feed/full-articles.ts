import { responseError } from "information-aggregator/core";
import { decodeResponse } from "../../shared/charset";
import { hasCredentials, requestHeaders, sharesCredentials } from "../../shared/credentials";
import { cut } from "../../shared/cut";
import type { Change } from "./identity/identify";
import { CONTENT, signature } from "./identity/traits";
import { isWebAddress, resolveWebLink } from "./links";
import type { Entry } from "./model";
import type { FeedContext, Settings } from "./settings";
import { htmlToLine } from "./text";

export const MAX_ARTICLES = 25;
const MAX_PREVIEW_ARTICLES = 3;
const AT_ONCE = 4;
const MAX_REDIRECTS = 5;
const MAX_PAGE_LENGTH = 5_000_000;
/** Half of a run's default time, so that slow pages never cost the feed's own entries. */
const TIME_ALLOWED_MS = 30_000;
/** In how many runs an entry's article is sought. */
const MAX_RUNS = 3;
/** A page that has lost more of its text than this has probably gone behind a paywall. */
const LEAST_SHARE_KEPT = 0.8;
const SUMMARY_LENGTH = 1000;

type Fetching = { context: FeedContext; config: Settings; signal: AbortSignal };

/**
 * Gives new and rewritten entries the article on their page as their body, and returns the changes that got one. The
 * others are marked in their records, so that the next run tries again.
 */
export async function fetchFullArticles(
  changes: Change[],
  context: FeedContext,
  config: Settings,
): Promise<Set<Change>> {
  const unmatched = changes.filter(({ before }) => !before);
  const known = unmatched.length > 0 ? await context.knownKeys(unmatched.map(({ record }) => record.key)) : new Set();
  // An item that was stored and then forgotten may well have its article.
  for (const { record } of unmatched) record.hasArticle = known.has(record.key);
  const wanted = [...newestFirst(unmatched), ...newestFirst(changes.filter(({ before }) => before))].filter(
    wantsArticle,
  );
  const waiting = wanted.slice(0, context.preview ? MAX_PREVIEW_ARTICLES : MAX_ARTICLES);

  const signal = AbortSignal.timeout(TIME_ALLOWED_MS);
  const completed = new Set<Change>();
  let tried = 0;
  const work = async (): Promise<void> => {
    for (let change = waiting.shift(); change && !signal.aborted; change = waiting.shift()) {
      tried++;
      try {
        await addArticle(change, { context, config, signal });
        completed.add(change);
      } catch (error) {
        context.signal.throwIfAborted();
        context.log.warn(`No full article for ${change.entry.url}: ${error instanceof Error ? error.message : error}`);
        if (error instanceof Error && error.name === "RetryLater") waiting.length = 0;
      }
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  context.signal.throwIfAborted();

  for (const { record } of changes) record.articleMisses = undefined;
  for (const { record, before } of wanted.filter((change) => !completed.has(change))) {
    const misses = (before?.articleMisses ?? 0) + 1;
    if (misses >= MAX_RUNS) continue;
    record.articleMisses = misses;
    record.version = "";
  }
  if (tried < wanted.length && !context.preview) {
    const left = wanted.length - tried;
    context.log.warn(`This run did not get to ${left} full articles. Each is sought in up to ${MAX_RUNS} runs.`);
  }
  return completed;
}

function wantsArticle({ entry, record, before }: Change): boolean {
  if (!isWebAddress(entry.url)) return false;
  if (!record.hasArticle) return !before || Boolean(before.articleMisses);
  // Without the stored article's length, a paywall could not be told from an edit.
  if (!before?.articleLength) return false;
  return Boolean(before.articleMisses) || signature(record, CONTENT) !== signature(before, CONTENT);
}

function plainTextOf({ text, html = "" }: Entry): string {
  return text ?? htmlToLine(html);
}

/**
 * The change to store for an entry that got no article in this run. If its item has one, the feed's excerpt is only
 * its summary, since the store keeps the body of an item that comes again with none.
 */
export function keepingArticle(change: Change): Change {
  const { entry, record } = change;
  if (!record.hasArticle) return change;
  const excerpt = plainTextOf(entry);
  if (record.articleLength && excerpt.length >= record.articleLength) {
    record.hasArticle = false;
    record.articleLength = undefined;
    return change;
  }
  // There may be no body to keep, as when a new date brings back an item that was purged.
  const summary = entry.summary ?? (cut(excerpt, SUMMARY_LENGTH) || undefined);
  return { ...change, entry: { ...entry, html: undefined, text: undefined, summary } };
}

function newestFirst(changes: Change[]): Change[] {
  return changes.toSorted((a, b) => (b.entry.publishedAt ?? "").localeCompare(a.entry.publishedAt ?? ""));
}

async function addArticle(change: Change, fetching: Fetching): Promise<void> {
  const { entry, record } = change;
  const response = await fetchPage(entry.url ?? "", fetching);
  if (!response.ok || !/html|^$/i.test(response.headers.get("content-type") ?? "")) {
    await response.body?.cancel();
    throw response.ok ? new Error("It is not a web page.") : responseError(response);
  }
  const page = await decodeResponse(response);
  if (page.length > MAX_PAGE_LENGTH) throw new Error("The page is too large.");

  const { extractArticle } = await import("./extract-article");
  const article = extractArticle(page, response.url);
  // Less text than the feed itself gave is a paywall or a consent notice.
  if (!article || article.length <= plainTextOf(entry).length) {
    throw new Error("The page has no more text than the feed.");
  }
  if (article.length < LEAST_SHARE_KEPT * (record.articleLength ?? 0)) {
    throw new Error("The page has much less text than the stored article, which is kept.");
  }
  change.entry = { ...entry, html: article.html, text: undefined };
  record.hasArticle = true;
  record.articleLength = article.length;
}

/** With credentials, redirects are followed here, so that each step is sent only what its origin may see. */
async function fetchPage(url: string, fetching: Fetching, redirects: number = 0): Promise<Response> {
  const { context, config, signal } = fetching;
  const isPrivate = hasCredentials(config) && sharesCredentials(config.url, url);
  const headers = requestHeaders(isPrivate ? config : {}, { accept: "text/html, application/xhtml+xml, */*;q=0.1" });
  const response = await context.fetch(url, { headers, signal, redirect: isPrivate ? "manual" : "follow" });
  const isRedirect = response.status >= 300 && response.status < 400;
  const next = isRedirect ? resolveWebLink(response.headers.get("location") ?? "", url) : undefined;
  if (!next || redirects === MAX_REDIRECTS) return response;
  await response.body?.cancel();
  return fetchPage(next, fetching, redirects + 1);
}
