import type { NewItem } from "information-aggregator/core";

/** The largest archives that podcasts and blogs publish as one feed hold a few thousand. */
export const MAX_ENTRIES = 50_000;

/** An item before it has a key. `id` is what its publisher calls it, which cannot always be trusted. */
export type Entry = Omit<NewItem, "key" | "publishedAt"> & { id?: string; publishedAt?: string };

/** An entry that is not read yet, as most of those in a feed are known and need no reading. */
export type Listing = {
  /** The entry as it was written. While this stays the same, so does the entry. */
  written: string;
  /** The file ended inside this entry. */
  partial?: boolean;
  read(): Entry;
};

export type Feed = {
  title?: string;
  siteUrl?: string;
  iconUrl?: string;
  listings: Listing[];
  /** The file ended early, so it may have had more entries. */
  cutOff: boolean;
};

/** Its message goes on from the site's name: "example.com sent …". */
export class UnreadableFeed extends Error {
  override readonly name = "UnreadableFeed";
}
