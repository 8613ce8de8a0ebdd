import { setTimeout as sleep } from "node:timers/promises";
import type { NewItem } from "information-aggregator/core";
import { fingerprint } from "../../shared/fingerprint";
import { detailOf, isBusy } from "./failure";
import type { Folder, Mailbox } from "./folder";
import { outdatedPlaceholder, placeholderOf } from "./item";
import { canReadAny, type Message, type Portion, type Reading, readMessages } from "./read";
import {
  backOff,
  FAILURES_BEFORE_GIVING_UP,
  FAILURES_BEFORE_PLACEHOLDER,
  isDue,
  MAX_RETRIES,
  type Retry,
  withinLimit,
} from "./retries";
import type { MailContext, Position } from "./settings";

const BATCH = 100;
/** A listener may emit 50,000 items a minute, which a server nearby could exceed. */
const BATCH_MS = 150;
const DAY_MS = 86_400_000;

/** Where to go on from. Other settings or a changed UIDVALIDITY start a scan, in which keys prevent repeats. */
async function positionIn(mailbox: Mailbox, folder: Folder, context: MailContext): Promise<Position> {
  const { config, state } = context;
  const scope = JSON.stringify([config.host, config.username, mailbox.path, config.days]);
  const uidValidity = String(mailbox.uidValidity);
  const before = state.position?.scope === scope ? state.position : undefined;
  if (before?.uidValidity === uidValidity) return before;

  if (before) context.log(`"${config.folder}" has a new UIDVALIDITY, so it is scanned again.`);
  const watchedSince = before?.watchedSince ?? Date.now();
  // Some servers leave UIDNEXT out.
  const last = mailbox.uidNext ? mailbox.uidNext - 1 : (await folder.list(mailbox)).uids.at(-1);
  const scanEnd = last ?? 0;
  state.position = { scope, watchedSince, uidValidity, cursor: 0, scanEnd, scanned: 0, renumbered: Boolean(before) };
  // Saved even for an empty folder, or mail that comes while the app is down would pass for the first scan's.
  await context.emit([]);
  return state.position;
}

/**
 * Throws if the failures are the server's and not the messages' own: nothing was read, and no other message can be
 * read either. The run then fails with its position unchanged, and the engine starts it again after a back-off.
 */
async function ruleOutOutage({ messages, failed }: Portion, { folder, position }: Reading): Promise<void> {
  const [first] = failed;
  if (!first || messages.length) return;
  const suspects = new Set([...failed.map(({ outline }) => outline.uid), ...(position.retries ?? []).map(uidOf)]);
  const others = (await folder.uidsAfter(0)).filter((uid) => !suspects.has(uid));
  // With no other message to try, the server's own words decide, and else the number of failures.
  const isOutage = others.length ? !(await canReadAny(others, folder)) : isBusy(first.error) || failed.length >= BATCH;
  if (isOutage) throw folder.failure("give any message", first.error);
}

function uidOf({ uid }: { uid: number }): number {
  return uid;
}

/** Works out what a portion adds: the items to store, and the messages that are left to retry. */
function settle(
  { uids, messages, failed }: Portion,
  { context, position }: Reading,
): { stored: Message[]; corrections: NewItem[]; retries: Retry[] } {
  const { log, config } = context;
  const before = new Map(position.retries?.map((retry) => [retry.uid, retry]));
  const retries = [...before.values()].filter(({ uid }) => !uids.includes(uid));
  const stored = [...messages];
  const corrections = messages.flatMap(({ uid, item }) => {
    const key = before.get(uid)?.placeholder;
    return key && key !== item.key ? [outdatedPlaceholder(key, item)] : [];
  });

  for (const { outline, body, error } of failed) {
    const { uid, time } = outline;
    const retry: Retry = { ...before.get(uid), ...backOff(before.get(uid)), uid };
    if (!retry.placeholder && retry.failures >= FAILURES_BEFORE_PLACEHOLDER) {
      const spareKey = `unreadable-${fingerprint([position.scope, position.uidValidity, uid])}`;
      const item = placeholderOf(outline, { body, spareKey, folder: config.folder, cause: detailOf(error) });
      stored.push({ uid, time, item });
      retry.placeholder = item.key;
    }
    const givesUp = retry.failures >= FAILURES_BEFORE_GIVING_UP;
    if (!givesUp) retries.push(retry);
    const next = givesUp ? "It is not tried again." : "It will be tried again.";
    log.warn(`The message with UID ${uid} could not be read. ${next} ${detailOf(error)}`);
  }
  return { stored, corrections, retries: withinLimit(retries) };
}

/** Returns the keys of the latest placeholders that are left once `stored` is stored. */
function placeholdersAfter(before: string[], stored: Message[]): string[] {
  const keys = new Set(before);
  for (const { item } of stored) {
    if (item.data.unreadable) keys.add(item.key);
    else keys.delete(item.key);
  }
  return [...keys].slice(-MAX_RETRIES);
}

/** Emits the messages in order. Each emit saves the cursor that covers it, and the messages that are left to retry. */
async function store(uids: number[], reading: Reading, onBatch?: () => void): Promise<void> {
  const { folder, context, position } = reading;
  const isBackfill = ({ uid, time }: Message): boolean =>
    uid <= position.scanEnd && !(position.renumbered && time >= position.watchedSince);

  for (let start = 0; start < uids.length; start += BATCH) {
    const batch = uids.slice(start, start + BATCH);
    const pace = start + BATCH < uids.length && sleep(BATCH_MS);
    for await (const portion of readMessages(batch, reading)) {
      await ruleOutOutage(portion, reading);
      const { stored, corrections, retries } = settle(portion, reading);
      if (retries.length > MAX_RETRIES)
        throw folder.failure(`give over ${MAX_RETRIES.toLocaleString("en")} messages`, portion.failed[0]?.error);

      const old = [...stored.filter(isBackfill).map(({ item }) => item), ...corrections];
      const fresh = stored.filter((message) => !isBackfill(message)).map(({ item }) => item);
      if (old.length && fresh.length) await context.emit(old, { backfill: true });
      position.scanned += portion.uids.filter((uid) => uid > position.cursor && uid <= position.scanEnd).length;
      position.cursor = Math.max(position.cursor, ...portion.uids);
      position.retries = retries;
      context.state.placeholders = placeholdersAfter(context.state.placeholders ?? [], stored);
      await context.emit(fresh.length ? fresh : old, { backfill: !fresh.length });
      onBatch?.();
    }
    await pace;
  }
}

/** Reads what is left of the messages that were there when the scan began. `unread` holds their UIDs. */
async function scan(unread: number[], reading: Reading): Promise<void> {
  const { folder, context, position } = reading;
  const { days } = context.config;
  let uids = days === 0 && !position.renumbered ? [] : unread;
  if (days !== undefined) uids = await folder.arrivedSince(new Date(position.watchedSince - days * DAY_MS), uids);
  const total = position.scanned + uids.length;
  const report = (): void =>
    context.status({
      percent: total ? Math.floor((100 * position.scanned) / total) : 100,
      message: `Read ${position.scanned.toLocaleString("en")} of ${total.toLocaleString("en")} messages`,
    });
  report();
  await store(uids, reading, report);
  position.cursor = position.scanEnd;
  await context.emit([]);
}

/**
 * Lists the whole folder, and drops the retries of messages that have left it. If the list is shorter than the
 * server's own count, what it holds is read all the same, and the cursor goes back once a later list is complete.
 */
async function listAll(mailbox: Mailbox, { folder, context, position }: Reading): Promise<number[]> {
  const { uids, missing } = await folder.list(mailbox);
  const present = new Set(uids);
  const { retries = [], recheck } = position;
  const gone = retries.filter(({ uid }) => !present.has(uid)).map(uidOf);
  position.retries = retries.filter(({ uid }) => present.has(uid));
  const after = Math.min(position.cursor, recheck?.after ?? position.cursor);

  if (missing && (recheck?.failures ?? 0) < FAILURES_BEFORE_GIVING_UP) {
    const schedule = recheck && !isDue(recheck) ? recheck : backOff(recheck);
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

/** The UIDs above the cursor, if they are certain to be all. That spares most looks a list of the whole folder. */
async function listNew(mailbox: Mailbox, { folder, position }: Reading): Promise<number[] | undefined> {
  const { cursor, scanEnd, retries = [], recheck } = position;
  if (!mailbox.exists || !mailbox.uidNext || cursor < scanEnd || recheck || retries.some(isDue)) return undefined;
  const uids = await folder.uidsAfter(cursor);
  const hasNoGap =
    uids.every((uid, index) => uid === cursor + 1 + index) && cursor + uids.length >= mailbox.uidNext - 1;
  const isUnchanged = !uids.length && position.caughtUpWith === countsOf(mailbox);
  return hasNoGap || isUnchanged ? uids : undefined;
}

function countsOf({ exists, uidNext }: Mailbox): string {
  return `${exists}/${uidNext}`;
}

/** Stores every message of the folder that has not been stored yet, and retries those whose time has come. */
export async function catchUp(folder: Folder, context: MailContext): Promise<Position> {
  const mailbox = await folder.examine();
  const position = await positionIn(mailbox, folder, context);
  const reading = { folder, context, position };
  const listed = (await listNew(mailbox, reading)) ?? (await listAll(mailbox, reading));

  const { cursor, scanEnd, retries = [] } = position;
  const due = new Set(retries.filter(isDue).map(uidOf));
  const toRetry = listed.filter((uid) => uid <= cursor && due.has(uid));
  const toScan = listed.filter((uid) => uid > cursor && uid <= scanEnd);
  const arrived = listed.filter((uid) => uid > cursor && uid > scanEnd);
  await store(toRetry, reading);
  if (cursor < scanEnd) await scan(toScan, reading);
  await store(arrived, reading);
  position.caughtUpWith = countsOf(mailbox);
  return position;
}
