import type { NewItem, SourceDetails } from "information-aggregator/core";
import { freshSeconds } from "../../shared/freshness";
import { digest } from "./digest";
import { type Download, downloadFeed } from "./download";
import { fetchFullArticles, keepingArticle } from "./full-articles";
import { type Change, type Identified, identify } from "./identity/identify";
import { pack, unpack } from "./identity/memory";
import { shortened } from "./labels";
import type { Feed } from "./model";
import type { FeedContext, FeedState, Settings } from "./settings";

/** A feed that lists only its latest entry or two is often all new, with nothing missed. */
const FEWEST_FOR_TURNOVER = 5;
const NO_VALIDATORS = { etag: undefined, lastModified: undefined, body: undefined };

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
  let awaitsArticles = false;
  if (feed) {
    const remembered = unpack(state.entries).map((record) => (sameSettings ? record : { ...record, version: "" }));
    const identified = identify(feed.listings, remembered, state.archive);
    const { changes, memory, archive } = identified;
    const completed = config.fullArticle ? await fetchFullArticles(changes, context, config) : new Set();
    const stored = changes.map((change) => (completed.has(change) ? change : keepingArticle(change)));
    awaitsArticles = Boolean(config.fullArticle) && changes.some(({ record }) => record.articleMisses);
    const details = detailsOf(feed, address);
    // Feeds list the newest first. Of entries with one date or none, the one stored last is shown first.
    items = stored.map((change) => toItem(change, details.name)).reverse();
    state.entries = pack(memory);
    state.archive = archive;
    context.describe(details);
    for (const warning of warningsOn(feed, identified, sameSettings && remembered.length > 0))
      context.log.warn(warning);
  }

  if (address !== config.url) await context.updateConfig({ url: address });
  // A 304 would vouch for the part of a feed that never came, and would skip the entries that await an article.
  const validators = feed?.cutOff || awaitsArticles ? NO_VALIDATORS : validatorsOf(download, state);
  Object.assign(state, validators, {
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

function validatorsOf({ response, body }: Download, last: Partial<FeedState>): Partial<FeedState> {
  const kept = response.status === 304 ? last : {};
  return {
    etag: response.headers.get("etag") ?? kept.etag,
    lastModified: response.headers.get("last-modified") ?? kept.lastModified,
    body,
  };
}

/** What this run could not collect. */
function warningsOn({ cutOff, listings }: Feed, { changes, empty }: Identified, readBefore: boolean): string[] {
  const warnings: string[] = [];
  if (cutOff) warnings.push("The feed breaks off before its end. The entries before that were read.");
  if (empty) warnings.push(`Skipped ${empty} of the feed's entries, which have no title, link, text or file.`);
  const added = changes.filter(({ before }) => !before).length;
  if (readBefore && added >= FEWEST_FOR_TURNOVER && added === listings.length) {
    warnings.push(
      `All ${added} entries are new, so others may have come and gone since the last run. Run it more often.`,
    );
  }
  return warnings;
}

function detailsOf({ title, siteUrl, iconUrl }: Feed, address: string): SourceDetails {
  const site = siteUrl ?? new URL("/", address).href;
  return { name: title && shortened(title), siteUrl: site, iconUrl: iconUrl ?? new URL("/favicon.ico", site).href };
}

function toItem({ entry: { id: _, ...fields }, record }: Change, source: string | undefined): NewItem {
  return { key: record.key, source, ...fields };
}
