const MB = 1024 * 1024;

/** Limits on input and on what is kept. Each limit on input is well above what normal use needs. */
export const LIMITS = {
  /** The size of one item as JSON. */
  itemBytes: 5 * MB,
  /** Levels of nesting in an item's `data`, or in settings. */
  nesting: 64,
  /** Items in one POST, and in one transaction. */
  batchItems: 1000,
  requestBytes: 32 * MB,
  /** A page of items ends after the item that takes it over this size, even if more were requested. */
  pageBytes: 16 * MB,
  /** The size of an imported CSV, JSON or JSON Lines file. It does not apply to the app's own exports of items. */
  importBytes: 100 * MB,
  /** How much of a file is read to find out whether it is an export. This is enough for its first item. */
  exportHeadBytes: 16 * MB,
  /** Backups and the working copies of imports leave this much of the disk free, for the store's own writes. */
  reservedDiskBytes: 16 * MB,
  opmlBytes: 20 * MB,
  opmlFeeds: 20_000,
  /** How many skipped rows an import's report lists. Any further ones are only counted. */
  problemsListed: 1000,
  /** The body of a request to a provider's secret URL, such as a webhook. */
  receiveBytes: 5 * MB,
  /** The body of a response that a plugin fetches, after decompression. */
  responseBytes: 32 * MB,
  /** Replaces `responseBytes` for background runs and listeners, which can read a response as a stream. */
  streamBytes: 2048 * MB,
  stateBytes: 2 * MB,
  configBytes: MB / 4,
  pluginBytes: 20 * MB,
  queryLength: 2000,
  /** Open event streams on one node. */
  streams: 5000,
  /** Open event streams for one login or token. */
  callerStreams: 100,
  /**
   * Each login or token may make this many requests at once, and after that `requestsPerSecond`. So may each IP address
   * that has neither.
   */
  requestBurst: 1000,
  requestsPerSecond: 100,
  /** How many finished runs are kept for each provider. */
  runsKept: 50,
  logLines: 200,
  logLineLength: 2000,
  /** How many rows of the event log are kept. Streams resume from them. */
  eventsKept: 50_000,
  /** How many dead letters, which are deliveries that were given up, are kept for each display. */
  deadLettersKept: 10_000,
  /**
   * How many tombstones are kept for each provider. A tombstone is the key of a purged or deleted item, and keeps it
   * from being collected again.
   */
  tombstonesKept: 50_000,
  trashDays: 30,
} as const;

export function megabytes(bytes: number): string {
  return `${Number((bytes / MB).toFixed(2))} MB`;
}
