// When to ask again for what the server did not deliver. A refusal does not say whether it will last: only time does.

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 6 * 3_600_000;
/** About half a minute of failures. After that, an item tells the owner that the message cannot be read. */
export const FAILURES_BEFORE_PLACEHOLDER = 6;
/** About a week of failures. */
export const FAILURES_BEFORE_GIVING_UP = 42;
/** The most messages that wait for a retry, which bounds the state. */
export const MAX_RETRIES = 1000;

/** `dueAt` is the time of the next try, in milliseconds. */
export type BackOff = { failures: number; dueAt: number };

/** A message that is in the folder and has not been read yet. */
export type Retry = BackOff & {
  uid: number;
  /** The key of the item that stands in for the message, once there is one. */
  placeholder?: string;
};

/** The server listed fewer messages than it counted, so some above the UID `after` may have been passed over. */
export type Recheck = BackOff & { after: number };

/** The wait doubles with each failure. */
export function backOff(previous: BackOff | undefined, now: number = Date.now()): BackOff {
  const failures = (previous?.failures ?? 0) + 1;
  return { failures, dueAt: now + Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (failures - 1)) };
}

export function isDue({ dueAt }: BackOff): boolean {
  return dueAt <= Date.now();
}

/** Makes room by dropping the oldest retries of messages that the owner has been told about. */
export function withinLimit(retries: Retry[]): Retry[] {
  const excess = Math.max(0, retries.length - MAX_RETRIES);
  const dropped = new Set(retries.filter(({ placeholder }) => placeholder).slice(0, excess));
  return retries.filter((retry) => !dropped.has(retry));
}
