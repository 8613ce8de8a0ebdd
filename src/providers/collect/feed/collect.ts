import type { NewItem, SourceDetails } from "information-aggregator/core";
import { freshSeconds } from "../../shared/freshness";
import { digest } from "./digest";
import { type Download, downloadFeed } from "./download";
import { withFullArticles } from "./full-articles";
import { type Change, identify } from "./identity/identify";
import { pack, unpack } from "./identity/memory";
import { shortened } from "./labels";
import type { Feed } from "./model";
import type { FeedContext, FeedState, Settings } from "./settings";

/** Returns the entries that are new or changed since the last run. The state changes only once nothing can fail. */
export async function collect(context: FeedContext): Promise<NewItem[]> {
  const { state, config } = context;
  const sameSettings = state.settings === fingerprintOf(config);
  const download = await downloadFeed(context, {
    config,
    last: sameSettings ? state : undefined,
    hadFeed: state.address === config.url,
  });

  const { feed, address } = download;
  let items: NewItem[] = [];
  if (feed) {
    const remembered = unpack(state.entries).map((record) => (sameSettings ? record : { ...record, version: "" }));
    const { changes, memory } = identify(feed.listings, remembered);
    const stored = config.fullArticle ? await withFullArticles(changes, context, config) : withFeedBodies(changes);
    const details = detailsOf(feed, address);
    // Feeds list the newest first. Of entries with one date or none, the one stored last is shown first.
    items = stored.map((change) => toItem(change, details.name)).reverse();
    state.entries = pack(memory);
    context.describe(details);
    if (feed.cutOff) context.log.warn("The feed breaks off before its end. The entries before that were read.");
  }

  if (address !== config.url) context.updateConfig({ url: address });
  Object.assign(state, validatorsOf(download, state), {
    address,
    settings: fingerprintOf({ ...config, url: address }),
  });
  const seconds = feed?.cutOff ? 0 : freshSeconds(download.response.headers);
  if (seconds > 0) context.postpone({ seconds });
  return items;
}

/** Secrets are left out, as the state is not encrypted. */
function fingerprintOf({ url, fullArticle = false, login, headers = {} }: Settings): string {
  return digest(JSON.stringify([url, fullArticle, login?.username ?? "", Object.keys(headers).sort()]), 10);
}

function validatorsOf({ response, body, feed }: Download, last: Partial<FeedState>): Partial<FeedState> {
  // A 304 would vouch for the part that never came.
  if (feed?.cutOff) return { etag: undefined, lastModified: undefined, body: undefined };
  const kept = response.status === 304 ? last : {};
  return {
    etag: response.headers.get("etag") ?? kept.etag,
    lastModified: response.headers.get("last-modified") ?? kept.lastModified,
    body,
  };
}

function withFeedBodies(changes: Change[]): Change[] {
  for (const { record } of changes) record.hasArticle = false;
  return changes;
}

function detailsOf({ title, siteUrl, iconUrl }: Feed, address: string): SourceDetails {
  const site = siteUrl ?? new URL("/", address).href;
  return { name: title && shortened(title), siteUrl: site, iconUrl: iconUrl ?? new URL("/favicon.ico", site).href };
}

function toItem({ entry: { id: _, ...fields }, record }: Change, source: string | undefined): NewItem {
  return { key: record.key, source, ...fields };
}
