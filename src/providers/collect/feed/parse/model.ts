// The result of parsing a feed, which is the same for RSS, Atom and JSON Feed.
import type { NewItem } from "information-aggregator/core";

/**
 * A feed with more entries is rejected. Even podcasts and blogs that publish their whole archive as one feed have only
 * a few thousand.
 */
export const MAX_ENTRIES = 50_000;

/** A feed's entry, with the fields of an item but no key yet. */
export type FeedEntry = Omit<NewItem, "key" | "publishedAt"> & {
  /**
   * The publisher's id or GUID for the entry. It is not always unique or stable, so it is not simply used as the key.
   */
  id?: string;
  publishedAt?: string;
};

/**
 * An entry whose fields are extracted only on demand. Most entries are unchanged since the last run, and can be
 * skipped.
 */
export type LazyEntry = {
  /** The entry's source text. If this is the same as in the last run, the entry has not changed. */
  raw: string;
  /** True if the document ended in the middle of this entry. */
  partial?: boolean;
  read(): FeedEntry;
};

export type ParsedFeed = {
  title?: string;
  siteUrl?: string;
  iconUrl?: string;
  entries: LazyEntry[];
  /** True if the document ended early, so the feed may have more entries. */
  cutOff: boolean;
};

/** A feed that cannot be parsed. Its message must complete the sentence "example.com sent …". */
export class UnreadableFeed extends Error {
  override readonly name = "UnreadableFeed";
}
