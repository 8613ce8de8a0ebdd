// Downloads and parses a feed. It uses conditional requests, follows permanent redirects, and finds the feed if the
// owner entered the URL of a site.
import { type FetchResponse, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { canSendCredentials, hasCredentials, requestHeaders } from "../../shared/credentials";
import { discoverFeeds, notAFeedError } from "./discover";
import { shortDigest } from "./identity/hashes";
import { parseJsonFeed } from "./parse/json-feed";
import { MAX_ENTRIES, type ParsedFeed, UnreadableFeed } from "./parse/model";
import { parseXmlFeed } from "./parse/xml-feed";
import type { FeedContext, FeedSettings, FeedState } from "./settings";

const ACCEPT =
  "application/atom+xml, application/rss+xml, application/feed+json, application/rdf+xml;q=0.9, " +
  "application/xml;q=0.8, text/xml;q=0.8, application/json;q=0.7, text/html;q=0.5, */*;q=0.1";
const MAX_DISCOVERED_TRIED = 3;

export type FeedDownload = {
  /**
   * The URL to use from now on. It differs from the setting after a permanent redirect, or if the feed was discovered.
   */
  url: string;
  response: FetchResponse;
  bodyHash?: string;
  /** The parsed feed. It is missing if the feed has not changed since the last run. */
  feed?: ParsedFeed;
};

/** A successful response that is not a feed. */
type OtherDocument = { text: string; url: string };

type DownloadOptions = {
  config: FeedSettings;
  /** The state that the last run saved. It is left out if the settings have changed since. */
  last?: Partial<FeedState>;
  /** True if a feed was read from this URL before. A web page there is then an error, and is not searched for feeds. */
  hadFeed: boolean;
};

/**
 * Parses a feed in any format, or returns `undefined` if the document is not a feed. The format is detected from the
 * text, because servers' content types are unreliable. Relative links are resolved against `url`.
 */
export function parseFeed(text: string, url: string): ParsedFeed | undefined {
  const feed = /^\s*\{/.test(text) ? parseJsonFeed(text, url) : parseXmlFeed(text, url);
  if (feed?.cutOff && feed.entries.length === 0) {
    throw new UnreadableFeed("a feed that breaks off before its first entry.");
  }
  if (feed && feed.entries.length > MAX_ENTRIES) {
    throw new UnreadableFeed(`a feed of over ${MAX_ENTRIES.toLocaleString("en")} entries, which is too many to read.`);
  }
  return feed;
}

/** Returns the number of seconds for which a response may still be cached, from `Cache-Control` or else `Expires`. */
export function freshSeconds(headers: Headers, now: number = Date.now()): number {
  const control = headers.get("cache-control") ?? "";
  if (/\bno-(cache|store)\b(?!=)/i.test(control)) return 0;
  const maxAge = /(?:^|[\s,])max-age="?(\d{1,12})/i.exec(control)?.[1];
  // `Expires` is compared with the server's own `Date` header, so that it does not matter if either clock is wrong.
  const sentAt = Date.parse(headers.get("date") ?? "") || now;
  const lifetime = maxAge ? Number(maxAge) : (Date.parse(headers.get("expires") ?? "") - sentAt) / 1000;
  const age = Math.max(0, Number(headers.get("age")) || 0);
  const remaining = lifetime - age;
  return remaining > 0 ? Math.floor(remaining) : 0;
}

/** Whether a URL may replace the one in the settings. It may not if that would send the credentials to another site. */
function canSwitchTo(config: FeedSettings, url: string): boolean {
  return !hasCredentials(config) || canSendCredentials(config.url, url);
}

async function fetchDocument(
  context: FeedContext,
  { config, last = {} }: DownloadOptions,
): Promise<FeedDownload | OtherDocument> {
  const defaults: Record<string, string> = { accept: ACCEPT };
  if (last.etag) defaults["if-none-match"] = last.etag;
  if (last.lastModified) defaults["if-modified-since"] = last.lastModified;
  const headers = requestHeaders(config, defaults);
  const response = await context.fetch(config.url, { headers, signal: context.signal });
  const { movedTo } = response;
  const url = movedTo && canSwitchTo(config, movedTo) ? movedTo : config.url;
  if (response.status === 304 && (last.etag || last.lastModified)) return { url, response, bodyHash: last.body };
  if (!response.ok) {
    await response.body?.cancel();
    throw responseError(response);
  }

  const bytes = new Uint8Array(await response.arrayBuffer());
  const bodyHash = shortDigest(bytes, 16);
  if (bodyHash === last.body) return { url, response, bodyHash };

  const text = decodeBytes(bytes, response.headers.get("content-type"));
  const finalUrl = response.url || config.url;
  try {
    const feed = parseFeed(text, finalUrl);
    return feed ? { url, response, bodyHash, feed } : { text, url: finalUrl };
  } catch (error) {
    throw error instanceof UnreadableFeed ? new Error(`${new URL(finalUrl).host} sent ${error.message}`) : error;
  }
}

function downloadDiscovered(context: FeedContext, config: FeedSettings, url: string): Promise<FeedDownload> {
  if (!canSwitchTo(config, url)) {
    throw new Error(`The site's feed is at ${url}. The login and headers are not sent there unless you use that URL.`);
  }
  // `hadFeed` is set so that, if this URL is a web page too, it is not searched for further feeds.
  return downloadFeed(context, { config: { ...config, url }, hadFeed: true });
}

/**
 * Downloads the feed at the URL in the settings. If that URL returns a web page and `hadFeed` is false, it tries the
 * feeds that the page links to, and returns the first one that works.
 */
export async function downloadFeed(context: FeedContext, options: DownloadOptions): Promise<FeedDownload> {
  const { config, hadFeed } = options;
  const result = await fetchDocument(context, options);
  if ("response" in result) return result;

  const discovered = hadFeed ? [] : discoverFeeds(result.text, result.url);
  let firstError: unknown;
  for (const url of discovered.slice(0, MAX_DISCOVERED_TRIED)) {
    try {
      return await downloadDiscovered(context, config, url);
    } catch (error) {
      if (context.signal.aborted || (error instanceof Error && error.name === "RetryLater")) throw error;
      firstError ??= error;
    }
  }
  throw firstError ?? notAFeedError(result.text, { site: new URL(result.url).host, hadFeed });
}
