// Records how far a mail folder has been read, and when to retry the messages that the server failed to return. An IMAP
// error does not say whether it is temporary, so every failure is retried, with a growing delay.
//
// IMAP numbers a folder's messages with ascending UIDs. They stay valid while the folder's UIDVALIDITY stays the same.

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 6 * 3_600_000;
/**
 * After this many failures, which take about half a minute, a placeholder item is stored to tell the owner that the
 * message is unreadable.
 */
export const FAILURES_BEFORE_PLACEHOLDER = 6;
/** After this many failures, which take about a week, the plugin stops retrying. */
export const FAILURES_BEFORE_GIVING_UP = 42;
/** The maximum number of messages that can be waiting for a retry. It limits the size of the state. */
export const MAX_RETRIES = 1000;

type BackOff = {
  failures: number;
  /** The time of the next attempt, in milliseconds since 1970. */
  dueAt: number;
};

/** A message that is in the folder, but could not be read yet. */
export type MessageRetry = BackOff & {
  uid: number;
  /** The key of the message's placeholder item, once one has been stored. */
  placeholder?: string;
};

export type FolderPosition = {
  /** The server, account, folder and look-back period, as JSON. If any of them changes, the position is reset. */
  scope: string;
  /** When the folder was first opened, in milliseconds since 1970. */
  watchedSince: number;
  uidValidity: string;
  /**
   * Every message up to this UID has been stored or has left the folder, apart from the messages in `retries` and any
   * that a pending `recheck` may still find.
   */
  cursor: number;
  retries?: MessageRetry[];
  /**
   * Set when the server listed fewer messages than it says the folder has. Messages with a UID above `after` may then
   * have been skipped, so the folder is listed again later.
   */
  recheck?: BackOff & { after: number };
  /**
   * The folder's message count and UIDNEXT (the UID that its next message will get) when it was last read to the end.
   */
  caughtUpWith?: string;
  /** The highest UID when the scan began. A scan reads the messages that were already in the folder, as backfill. */
  scanEnd: number;
  /** How many messages the scan has read so far. */
  scanned: number;
  /** True if a change of UIDVALIDITY started the scan. New mail may then be mixed in with the old. */
  renumbered: boolean;
};

/** Returns the back-off after one more failure. The wait doubles each time. */
export function nextBackOff(previous: BackOff | undefined, now: number = Date.now()): BackOff {
  const failures = (previous?.failures ?? 0) + 1;
  const waitMs = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (failures - 1));
  return { failures, dueAt: now + waitMs };
}

export function isRetryDue({ dueAt }: BackOff): boolean {
  return dueAt <= Date.now();
}

/** Returns the time until the next retry or recheck is due, or `Infinity` if none is pending. */
export function msUntilRetry({ retries = [], recheck }: FolderPosition): number {
  const dueAt = Math.min(...retries.map((retry) => retry.dueAt), recheck?.dueAt ?? Number.POSITIVE_INFINITY);
  return Math.max(0, dueAt - Date.now());
}

/**
 * Shortens a list of over `MAX_RETRIES` by dropping the oldest retries that have a placeholder item, since that has
 * told the owner about the message. Other retries are never dropped, so the result may still be too long.
 */
export function trimRetries(retries: MessageRetry[]): MessageRetry[] {
  const excess = Math.max(0, retries.length - MAX_RETRIES);
  const dropped = new Set(retries.filter(({ placeholder }) => placeholder).slice(0, excess));
  return retries.filter((retry) => !dropped.has(retry));
}
