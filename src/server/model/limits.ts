const MB = 1024 * 1024;

/** Sizes past which input is refused. Each lies well above what real use brings. */
export const LIMITS = {
  /** One item, as JSON. */
  itemBytes: 5 * MB,
  /** Levels of nesting in an item's `data`, or in settings. */
  nesting: 64,
  /** Items in one POST, and in one transaction. */
  batchItems: 1000,
  requestBytes: 32 * MB,
  /** A page of items ends early, with the item that takes it past this. */
  pageBytes: 16 * MB,
  /** A CSV, JSON or JSON Lines file, unless it is the app's own export of items. */
  importBytes: 100 * MB,
  /** An export is recognised by this much of its start, which holds its first item. */
  exportHeadBytes: 16 * MB,
  /** Backups and the working copies of imports leave this much of the disk free, for the store's own writes. */
  reservedDiskBytes: 16 * MB,
  opmlBytes: 20 * MB,
  opmlFeeds: 20_000,
  /** The skipped rows that a report names. The rest are counted. */
  problemsListed: 1000,
  /** A request to a provider's secret address. */
  receiveBytes: 5 * MB,
  /** A fetched body, after decompression. */
  responseBytes: 32 * MB,
  /** The same for a background run or a listener, which read as they go. */
  streamBytes: 2048 * MB,
  stateBytes: 2 * MB,
  configBytes: MB / 4,
  pluginBytes: 20 * MB,
  queryLength: 2000,
  /** Open streams on one node, and those of one login or token. */
  streams: 5000,
  callerStreams: 100,
  /** For each login, token or stranger's address. */
  requestBurst: 1000,
  requestsPerSecond: 100,
  runsKept: 50,
  logLines: 200,
  logLineLength: 2000,
  eventsKept: 50_000,
  /** Batches, for each display. */
  deadLettersKept: 10_000,
  /** Keys of purged and deleted items, for each provider. */
  tombstonesKept: 50_000,
  trashDays: 30,
} as const;

export function megabytes(bytes: number): string {
  return `${Number((bytes / MB).toFixed(2))} MB`;
}
