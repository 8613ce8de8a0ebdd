import { type FetchResponse, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { hasCredentials, requestHeaders, sharesCredentials } from "../../shared/credentials";
import { digest } from "./digest";
import { announcedFeeds } from "./discover";
import { type Feed, UnreadableFeed } from "./model";
import { notAFeed } from "./not-a-feed";
import { parseFeed } from "./parse";
import type { FeedContext, FeedState, Settings } from "./settings";

const ACCEPT =
  "application/atom+xml, application/rss+xml, application/feed+json, application/rdf+xml;q=0.9, " +
  "application/xml;q=0.8, text/xml;q=0.8, application/json;q=0.7, text/html;q=0.5, */*;q=0.1";
const MAX_ANNOUNCED_TRIED = 3;

export type Download = {
  /** Where to ask next time. */
  address: string;
  response: FetchResponse;
  /** A fingerprint of the body. */
  body?: string;
  /** Left out when it is the same as last time. */
  feed?: Feed;
};

type Request = {
  config: Settings;
  /** What the last answer was, if it was given under these settings. */
  last?: Partial<FeedState>;
  /** A feed was read from this address before, so a web page there is a fault and not a site to search. */
  hadFeed: boolean;
};

/** Fetches the feed at the address, or the one that the site there announces. */
export async function downloadFeed(context: FeedContext, request: Request): Promise<Download> {
  const { config, hadFeed } = request;
  const answer = await fetchDocument(context, request);
  if (!("other" in answer)) return answer;

  const announced = hadFeed ? [] : announcedFeeds(answer.other, answer.url);
  let failure: unknown;
  for (const url of announced.slice(0, MAX_ANNOUNCED_TRIED)) {
    try {
      return await downloadAnnounced(context, config, url);
    } catch (error) {
      if (context.signal.aborted || (error instanceof Error && error.name === "RetryLater")) throw error;
      failure ??= error;
    }
  }
  throw failure ?? notAFeed(answer.other, { site: new URL(answer.url).host, hadFeed });
}

function downloadAnnounced(context: FeedContext, config: Settings, url: string): Promise<Download> {
  if (!mayAdopt(config, url)) {
    throw new Error(
      `The site's feed is at ${url}. The login and headers are not sent there unless you use that address.`,
    );
  }
  return downloadFeed(context, { config: { ...config, url }, hadFeed: true });
}

async function fetchDocument(
  context: FeedContext,
  { config, last = {} }: Request,
): Promise<Download | { other: string; url: string }> {
  const headers = requestHeaders(config, {
    accept: ACCEPT,
    ...(last.etag && { "if-none-match": last.etag }),
    ...(last.lastModified && { "if-modified-since": last.lastModified }),
  });
  const response = await context.fetch(config.url, { headers, signal: context.signal });
  const { movedTo } = response;
  const address = movedTo && mayAdopt(config, movedTo) ? movedTo : config.url;
  if (response.status === 304 && (last.etag || last.lastModified)) return { address, response, body: last.body };
  if (!response.ok) {
    await response.body?.cancel();
    throw responseError(response);
  }

  const bytes = new Uint8Array(await response.arrayBuffer());
  const body = digest(bytes, 16);
  if (body === last.body) return { address, response, body };

  const [text, url] = [decodeBytes(bytes, response.headers.get("content-type")), response.url || config.url];
  try {
    const feed = parseFeed(text, url);
    return feed ? { address, response, body, feed } : { other: text, url };
  } catch (error) {
    throw error instanceof UnreadableFeed ? new Error(`${new URL(url).host} sent ${error.message}`) : error;
  }
}

/** Taking an address into the settings would send the owner's credentials there from then on. */
function mayAdopt(config: Settings, address: string): boolean {
  return !hasCredentials(config) || sharesCredentials(config.url, address);
}
