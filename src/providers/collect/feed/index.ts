// Follows an RSS, Atom or JSON feed. A run has these steps:
//
// 1. `download.ts` fetches the feed and, if it has changed, parses it with the code in `parse/`.
// 2. `identity/` finds the entries that are new or changed, and gives each its key.
// 3. `full-articles.ts` fetches their web pages, if the owner asked for that.
// 4. This file converts the entries to items, and updates the saved state.
import { defineProvider, type NewItem, type SourceDetails } from "information-aggregator/core";
import { downloadFeed, type FeedDownload, freshSeconds } from "./download";
import { fetchFullArticles, keepStoredArticle } from "./full-articles";
import { shortDigest } from "./identity/hashes";
import { type EntryChange, type IdentifiedEntries, identify } from "./identity/identify";
import { packRecords, unpackRecords } from "./identity/memory";
import { limitName } from "./parse/entry-fields";
import type { ParsedFeed } from "./parse/model";
import { type FeedContext, type FeedSettings, type FeedState, settings } from "./settings";

/**
 * If all of a feed's entries are new, the run warns that others may have been missed, but only if there are at least
 * this many. A shorter feed is often entirely new.
 */
const MIN_ENTRIES_FOR_MISSED_WARNING = 5;

/** The saved values with which the next run can detect that the feed is unchanged, and skip reading it. */
type Validators = Partial<Pick<FeedState, "etag" | "lastModified" | "body">>;

const NO_VALIDATORS: Validators = { etag: undefined, lastModified: undefined, body: undefined };

/**
 * Returns a hash by which a later run can tell that the settings have changed. The password and the headers' values are
 * left out, because they are secrets and the state is not encrypted.
 */
function settingsFingerprint({ url, fullArticle = false, login, headers = {} }: FeedSettings): string {
  return shortDigest(JSON.stringify([url, fullArticle, login?.username ?? "", Object.keys(headers).sort()]), 10);
}

function validatorsOf({ response, bodyHash }: FeedDownload, last: Validators): Validators {
  // A 304 response need not repeat the headers, so the saved values stay valid.
  const kept = response.status === 304 ? last : {};
  return {
    etag: response.headers.get("etag") ?? kept.etag,
    lastModified: response.headers.get("last-modified") ?? kept.lastModified,
    body: bodyHash,
  };
}

/** Returns warnings about entries that this run skipped, or may have missed. */
function findWarnings(
  { cutOff, entries }: ParsedFeed,
  { changes, empty }: IdentifiedEntries,
  wasReadBefore: boolean,
): string[] {
  const warnings: string[] = [];
  if (cutOff) warnings.push("The feed breaks off before its end. The entries before that were read.");
  if (empty) warnings.push(`Skipped ${empty} of the feed's entries, which have no title, link, text or file.`);
  const added = changes.filter(({ before }) => !before).length;
  if (wasReadBefore && added >= MIN_ENTRIES_FOR_MISSED_WARNING && added === entries.length) {
    warnings.push(
      `All ${added} entries are new, so others may have come and gone since the last run. Run it more often.`,
    );
  }
  return warnings;
}

function sourceDetailsOf(feed: ParsedFeed, feedUrl: string): SourceDetails {
  const siteUrl = feed.siteUrl ?? new URL("/", feedUrl).href;
  return {
    name: feed.title && limitName(feed.title),
    siteUrl,
    iconUrl: feed.iconUrl ?? new URL("/favicon.ico", siteUrl).href,
  };
}

function toItem({ entry, record }: EntryChange, source: string | undefined): NewItem {
  const { id: _id, ...fields } = entry;
  return { key: record.key, source, ...fields };
}

/**
 * Returns the entries that are new or changed since the last run. The state is changed only after the steps that can
 * fail.
 */
export async function collectFeed(context: FeedContext): Promise<NewItem[]> {
  const { state, config } = context;
  const hasSameSettings = state.settings === settingsFingerprint(config);
  const download = await downloadFeed(context, {
    config,
    last: hasSameSettings ? state : undefined,
    hadFeed: state.address === config.url,
  });

  const { feed, url } = download;
  let items: NewItem[] = [];
  let hasPendingArticles = false;
  if (feed) {
    let records = unpackRecords(state.entries);
    // After a change of settings, every entry is read again. It keeps its key, so it updates its item.
    if (!hasSameSettings) records = records.map((record) => ({ ...record, sourceHash: "" }));
    const identified = identify(feed.entries, records, state.archive);
    const { changes, memory, archive } = identified;

    const withArticle = config.fullArticle ? await fetchFullArticles(changes, context, config) : new Set();
    const toStore = changes.map((change) => (withArticle.has(change) ? change : keepStoredArticle(change)));
    hasPendingArticles = Boolean(config.fullArticle) && changes.some(({ record }) => record.articleMisses);

    const details = sourceDetailsOf(feed, url);
    // Feeds list the newest entry first, but it must be stored last: among items with the same date or with none, the
    // one that was stored last is shown first.
    items = toStore.map((change) => toItem(change, details.name)).reverse();
    state.entries = packRecords(memory);
    state.archive = archive;
    context.describe(details);
    const wasReadBefore = hasSameSettings && records.length > 0;
    for (const warning of findWarnings(feed, identified, wasReadBefore)) context.log.warn(warning);
  }

  if (url !== config.url) await context.updateConfig({ url });
  // If the feed was cut off or articles are still missing, the next run must read the feed even if it has not changed.
  const mustReadAgain = feed?.cutOff || hasPendingArticles;
  Object.assign(state, mustReadAgain ? NO_VALIDATORS : validatorsOf(download, state));
  state.address = url;
  state.settings = settingsFingerprint({ ...config, url });

  const seconds = feed?.cutOff ? 0 : freshSeconds(download.response.headers);
  if (seconds > 0) context.postpone({ seconds });
  return items;
}

export default defineProvider<typeof settings, FeedState>({
  id: "feed",
  name: "Feed",
  version: "1.0.0",
  description: "Follows a blog, news site, podcast or video channel through its RSS, Atom or JSON feed.",
  mode: "scheduled",
  schedule: "30m",
  previews: true,
  config: settings,
  collect: collectFeed,
});
