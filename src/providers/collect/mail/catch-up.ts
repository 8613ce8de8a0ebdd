// Brings the stored items up to date with the mail folder. It finds the messages that have not been collected yet,
// stores them in order, and saves the position with each batch, so that a lost connection or a restart loses nothing.
import { setTimeout as sleep } from "node:timers/promises";
import type { NewItem } from "information-aggregator/core";
import { fingerprint } from "../../shared/item-keys";
import { errorDetail, isServerBusy } from "./connection";
import type { Mailbox, MailFolder } from "./folder";
import { createPlaceholder, outdatedPlaceholder } from "./item";
import {
  FAILURES_BEFORE_GIVING_UP,
  FAILURES_BEFORE_PLACEHOLDER,
  type FolderPosition,
  isRetryDue,
  MAX_RETRIES,
  type MessageRetry,
  nextBackOff,
  trimRetries,
} from "./position";
import { canReadAny, type MailSession, type MessageChunk, type ReadMessage, readMessages } from "./read";
import type { MailContext } from "./settings";

const BATCH_SIZE = 100;
/**
 * A batch is made to take at least this long. A listener may emit at most 50,000 items a minute, and with a fast server
 * the plugin could otherwise exceed that.
 */
const MIN_BATCH_MS = 150;
const DAY_MS = 86_400_000;

type ChunkOutcome = {
  /** The messages that were read, and placeholders for those that have failed too often. */
  toStore: ReadMessage[];
  /** Updates to placeholders whose messages have now been read under a different key. */
  placeholderUpdates: NewItem[];
  /** The new value for the position's `retries`. */
  retries: MessageRetry[];
};

function uidOf({ uid }: { uid: number }): number {
  return uid;
}

/** Returns a string that changes whenever a message is added to the folder or removed from it. */
function countsOf({ exists, uidNext }: Mailbox): string {
  return `${exists}/${uidNext}`;
}

/**
 * Returns the saved position. If there is none, or if the host, the user name, the mail folder, the days to look back
 * or the folder's UIDVALIDITY have changed, it returns a new position that starts a scan of the whole folder. The
 * items' keys prevent the scan from storing duplicates.
 */
async function loadPosition(mailbox: Mailbox, folder: MailFolder, context: MailContext): Promise<FolderPosition> {
  const { config, state } = context;
  const scope = JSON.stringify([config.host, config.username, mailbox.path, config.days]);
  const uidValidity = String(mailbox.uidValidity);
  const before = state.position?.scope === scope ? state.position : undefined;
  if (before?.uidValidity === uidValidity) return before;

  if (before) context.log(`"${config.folder}" has a new UIDVALIDITY, so it is scanned again.`);
  const watchedSince = before?.watchedSince ?? Date.now();
  // Some servers do not report UIDNEXT, so the highest UID must be found by listing the folder.
  const highestUid = mailbox.uidNext ? mailbox.uidNext - 1 : (await folder.list(mailbox)).uids.at(-1);
  state.position = {
    scope,
    watchedSince,
    uidValidity,
    cursor: 0,
    scanEnd: highestUid ?? 0,
    scanned: 0,
    renumbered: Boolean(before),
  };
  // Emitting nothing saves the state. That matters even for an empty folder: otherwise mail that arrives while the app
  // is stopped would be treated as part of the first scan, and would not alert.
  await context.emit([]);
  return state.position;
}

/**
 * Throws if a chunk's messages failed because of the server, and not because they are damaged. That is assumed if none
 * of them could be read, and nor can a few of the folder's other messages, which are tried as a test. The run then
 * fails without changing the position, and the engine restarts it after a back-off.
 */
async function throwIfOutage({ messages, failed }: MessageChunk, { folder, position }: MailSession): Promise<void> {
  const [first] = failed;
  if (!first || messages.length) return;
  const suspects = new Set([...failed.map(({ outline }) => outline.uid), ...(position.retries ?? []).map(uidOf)]);
  const others = (await folder.uidsAfter(0)).filter((uid) => !suspects.has(uid));
  // If there is no other message to test, it is an outage if the server says that it is busy or a whole batch failed.
  const isOutage = others.length
    ? !(await canReadAny(others, folder))
    : isServerBusy(first.error) || failed.length >= BATCH_SIZE;
  if (isOutage) throw folder.errorFor("return any message", first.error);
}

/** Decides what to store for a chunk, and which messages must still be retried after it. */
function outcomeOf({ uids, messages, failed }: MessageChunk, { context, position }: MailSession): ChunkOutcome {
  const { log, config } = context;
  const before = new Map(position.retries?.map((retry) => [retry.uid, retry]));
  const retries = [...before.values()].filter(({ uid }) => !uids.includes(uid));
  const toStore = [...messages];
  const placeholderUpdates = messages.flatMap(({ uid, item }) => {
    const key = before.get(uid)?.placeholder;
    return key && key !== item.key ? [outdatedPlaceholder(key, item)] : [];
  });

  for (const { outline, body, error } of failed) {
    const { uid, time } = outline;
    const previous = before.get(uid);
    const retry: MessageRetry = { ...previous, ...nextBackOff(previous), uid };
    if (!retry.placeholder && retry.failures >= FAILURES_BEFORE_PLACEHOLDER) {
      const fallbackKey = `unreadable-${fingerprint([position.scope, position.uidValidity, uid])}`;
      const item = createPlaceholder(outline, { body, fallbackKey, folder: config.folder, cause: errorDetail(error) });
      toStore.push({ uid, time, item });
      retry.placeholder = item.key;
    }
    const givesUp = retry.failures >= FAILURES_BEFORE_GIVING_UP;
    if (!givesUp) retries.push(retry);
    const next = givesUp ? "It is not tried again." : "It will be tried again.";
    log.warn(`The message with UID ${uid} could not be read. ${next} ${errorDetail(error)}`);
  }
  return { toStore, placeholderUpdates, retries: trimRetries(retries) };
}

/**
 * Returns the list of placeholder keys after storing `stored`: new placeholders are added, and replaced ones removed.
 */
function placeholdersAfter(before: string[], stored: ReadMessage[]): string[] {
  const keys = new Set(before);
  for (const { item } of stored) {
    if (item.data.unreadable) keys.add(item.key);
    else keys.delete(item.key);
  }
  return [...keys].slice(-MAX_RETRIES);
}

/**
 * Whether a message is stored as backfill, which alerts nobody. That applies to the messages that were in the folder
 * when the scan began. But if the scan began because the server gave the messages new UIDs, a message that is dated
 * after the folder was first watched counts as new.
 */
function isBackfill({ uid, time }: ReadMessage, position: FolderPosition): boolean {
  if (position.renumbered && time >= position.watchedSince) return false;
  return uid <= position.scanEnd;
}

/**
 * Emits the items of a chunk of messages. The last emit also saves the remaining retries, and the cursor, which has
 * moved past those messages.
 */
async function storeChunk(chunk: MessageChunk, session: MailSession): Promise<void> {
  const { folder, context, position } = session;
  await throwIfOutage(chunk, session);
  const { toStore, placeholderUpdates, retries } = outcomeOf(chunk, session);
  if (retries.length > MAX_RETRIES) {
    throw folder.errorFor(`return over ${MAX_RETRIES.toLocaleString("en")} messages`, chunk.failed[0]?.error);
  }

  const old: NewItem[] = toStore.filter((message) => isBackfill(message, position)).map(({ item }) => item);
  old.push(...placeholderUpdates);
  const fresh = toStore.filter((message) => !isBackfill(message, position)).map(({ item }) => item);
  // One emit is either all backfill or all new. If the chunk has both, the backfill goes first, before the cursor
  // moves.
  if (old.length && fresh.length) await context.emit(old, { backfill: true });
  position.scanned += chunk.uids.filter((uid) => uid > position.cursor && uid <= position.scanEnd).length;
  position.cursor = Math.max(position.cursor, ...chunk.uids);
  position.retries = retries;
  context.state.placeholders = placeholdersAfter(context.state.placeholders ?? [], toStore);
  await context.emit(fresh.length ? fresh : old, { backfill: !fresh.length });
}

/** Reads and stores the messages with the given UIDs, in order. */
async function storeMessages(uids: number[], session: MailSession, onProgress?: () => void): Promise<void> {
  for (let start = 0; start < uids.length; start += BATCH_SIZE) {
    const batch = uids.slice(start, start + BATCH_SIZE);
    const isLastBatch = start + BATCH_SIZE >= uids.length;
    const minimumTime = isLastBatch ? undefined : sleep(MIN_BATCH_MS);
    for await (const chunk of readMessages(batch, session)) {
      await storeChunk(chunk, session);
      onProgress?.();
    }
    await minimumTime;
  }
}

/**
 * Continues the scan of the messages that were already in the folder. `unread` has the UIDs that it has not reached.
 */
async function scan(unread: number[], session: MailSession): Promise<void> {
  const { folder, context, position } = session;
  const { days } = context.config;
  let uids = days === 0 && !position.renumbered ? [] : unread;
  if (days !== undefined) uids = await folder.arrivedSince(new Date(position.watchedSince - days * DAY_MS), uids);
  const total = position.scanned + uids.length;
  const reportProgress = (): void =>
    context.status({
      percent: total ? Math.floor((100 * position.scanned) / total) : 100,
      message: `Read ${position.scanned.toLocaleString("en")} of ${total.toLocaleString("en")} messages`,
    });
  reportProgress();
  await storeMessages(uids, session, reportProgress);
  position.cursor = position.scanEnd;
  await context.emit([]);
}

/**
 * Returns every UID in the folder, and drops the retries of messages that are no longer there.
 *
 * If the server lists fewer messages than it counts, the listed ones are still read and a recheck is scheduled. Once a
 * later list is complete, the cursor is moved back, so that the messages which were skipped are read too.
 */
async function listAll(mailbox: Mailbox, { folder, context, position }: MailSession): Promise<number[]> {
  const { uids, missing } = await folder.list(mailbox);
  const present = new Set(uids);
  const { retries = [], recheck } = position;
  const gone = retries.filter(({ uid }) => !present.has(uid)).map(uidOf);
  position.retries = retries.filter(({ uid }) => present.has(uid));
  const after = Math.min(position.cursor, recheck?.after ?? position.cursor);

  if (missing && (recheck?.failures ?? 0) < FAILURES_BEFORE_GIVING_UP) {
    const schedule = recheck && !isRetryDue(recheck) ? recheck : nextBackOff(recheck);
    // A message that seems to be gone may only be missing from this list, so the recheck must cover it too.
    position.recheck = { ...schedule, after: Math.min(after, ...gone.map((uid) => uid - 1)) };
    context.log.warn(
      `${context.config.host} listed ${uids.length} of ${mailbox.exists} messages. It will be asked again.`,
    );
  } else {
    position.cursor = after;
    position.recheck = undefined;
    for (const uid of gone) context.log.warn(`The message with UID ${uid} left the folder before it could be read.`);
  }
  await context.emit([]);
  return uids;
}

/**
 * Returns the UIDs above the cursor, which for most checks for new mail saves listing the whole folder. Returns
 * `undefined` if the whole folder must be listed after all, for example because a scan is unfinished, a retry is due, a
 * recheck is pending, or the server may have left out some UIDs.
 */
async function listNew(mailbox: Mailbox, { folder, position }: MailSession): Promise<number[] | undefined> {
  const { cursor, scanEnd, retries = [], recheck } = position;
  if (!mailbox.exists || !mailbox.uidNext || cursor < scanEnd || recheck || retries.some(isRetryDue)) return undefined;
  const uids = await folder.uidsAfter(cursor);
  const isConsecutive = uids.every((uid, index) => uid === cursor + 1 + index);
  const reachesEnd = cursor + uids.length >= mailbox.uidNext - 1;
  const isUnchanged = !uids.length && position.caughtUpWith === countsOf(mailbox);
  return (isConsecutive && reachesEnd) || isUnchanged ? uids : undefined;
}

/** Stores every message in the folder that is not stored yet, and retries the failed messages that are due. */
export async function catchUp(folder: MailFolder, context: MailContext): Promise<FolderPosition> {
  const mailbox = await folder.examine();
  const position = await loadPosition(mailbox, folder, context);
  const session = { folder, context, position };
  const listed = (await listNew(mailbox, session)) ?? (await listAll(mailbox, session));

  const { cursor, scanEnd, retries = [] } = position;
  const due = new Set(retries.filter(isRetryDue).map(uidOf));
  const toRetry = listed.filter((uid) => uid <= cursor && due.has(uid));
  const toScan = listed.filter((uid) => uid > cursor && uid <= scanEnd);
  const arrived = listed.filter((uid) => uid > cursor && uid > scanEnd);
  await storeMessages(toRetry, session);
  if (cursor < scanEnd) await scan(toScan, session);
  await storeMessages(arrived, session);
  position.caughtUpWith = countsOf(mailbox);
  return position;
}
