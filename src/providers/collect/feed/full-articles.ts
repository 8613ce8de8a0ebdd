import { responseError } from "information-aggregator/core";
import { decodeResponse } from "../../shared/charset";
import { hasCredentials, requestHeaders, sharesCredentials } from "../../shared/credentials";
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

type Fetching = { context: FeedContext; config: Settings; signal: AbortSignal };

/**
 * Gives new entries the article on their page as their body, and returns the changes to store. An update replaces an
 * item whole, so one that has its article is only updated together with the article, fetched again.
 */
export async function withFullArticles(changes: Change[], context: FeedContext, config: Settings): Promise<Change[]> {
  const unmatched = changes.filter(({ before }) => !before);
  const known = unmatched.length > 0 ? await context.knownKeys(unmatched.map(({ record }) => record.key)) : new Set();
  const waiting = [
    ...newestFirst(unmatched.filter(({ record }) => !known.has(record.key))),
    ...changes.filter(isRewritten),
  ]
    .filter(({ entry }) => isWebAddress(entry.url))
    .slice(0, context.preview ? MAX_PREVIEW_ARTICLES : MAX_ARTICLES);

  const signal = AbortSignal.timeout(TIME_ALLOWED_MS);
  const completed = new Set<Change>();
  const work = async (): Promise<void> => {
    for (let change = waiting.shift(); change && !signal.aborted; change = waiting.shift()) {
      try {
        change.entry = await withArticle(change.entry, { context, config, signal });
        change.record.hasArticle = true;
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
  return changes.filter((change) => completed.has(change) || !change.before?.hasArticle);
}

function isRewritten({ record, before }: Change): boolean {
  return before?.hasArticle === true && signature(record, CONTENT) !== signature(before, CONTENT);
}

function newestFirst(changes: Change[]): Change[] {
  return changes.toSorted((a, b) => (b.entry.publishedAt ?? "").localeCompare(a.entry.publishedAt ?? ""));
}

async function withArticle(entry: Entry, fetching: Fetching): Promise<Entry> {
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
  if (!article || article.length <= (entry.text ?? htmlToLine(entry.html ?? "")).length) {
    throw new Error("The page has no more text than the feed.");
  }
  return { ...entry, html: article.html, text: undefined };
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
