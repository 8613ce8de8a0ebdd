import { setTimeout as sleep } from "node:timers/promises";
import type { MailboxObject } from "imapflow";
import type { Folder } from "./folder";
import { type Message, readMessages } from "./read";
import type { MailContext, Position } from "./settings";

const BATCH = 100;
/** A listener may emit 50,000 items a minute, which a server nearby could exceed. */
const BATCH_MS = 150;
const DAY_MS = 86_400_000;

type Reading = { folder: Folder; context: MailContext; position: Position };

/** Where to go on from. Other settings or a changed UIDVALIDITY start a scan, in which keys prevent repeats. */
async function positionIn(mailbox: MailboxObject, folder: Folder, context: MailContext): Promise<Position> {
  const { config, state } = context;
  const scope = JSON.stringify([config.host, config.username, mailbox.path, config.days]);
  const uidValidity = String(mailbox.uidValidity);
  const before = state.position?.scope === scope ? state.position : undefined;
  if (before?.uidValidity === uidValidity) return before;

  if (before) context.log(`"${config.folder}" has a new UIDVALIDITY, so it is scanned again.`);
  const watchedSince = before?.watchedSince ?? Date.now();
  // Some servers leave UIDNEXT out.
  const last = mailbox.uidNext ? mailbox.uidNext - 1 : mailbox.exists && (await folder.uidsAfter(0)).at(-1);
  const scanEnd = last ?? 0;
  state.position = { scope, watchedSince, uidValidity, cursor: 0, scanEnd, scanned: 0, renumbered: Boolean(before) };
  // Saved even for an empty folder, or mail that comes while the app is down would pass for the first scan's.
  await context.emit([]);
  return state.position;
}

/** Emits the messages in order, each batch with the cursor that covers it. */
async function store(uids: number[], { folder, context, position }: Reading, onBatch?: () => void): Promise<void> {
  const isBackfill = ({ uid, time }: Message): boolean =>
    uid <= position.scanEnd && !(position.renumbered && time >= position.watchedSince);

  for (let start = 0; start < uids.length; start += BATCH) {
    const batch = uids.slice(start, start + BATCH);
    const pace = start + BATCH < uids.length && sleep(BATCH_MS);
    for await (const { messages, through } of readMessages(batch, folder, context)) {
      const itemsOf = (backfill: boolean): Message["item"][] =>
        messages.filter((message) => isBackfill(message) === backfill).map(({ item }) => item);
      const [old, fresh] = [itemsOf(true), itemsOf(false)];
      if (old.length && fresh.length) await context.emit(old, { backfill: true });
      position.scanned += batch.filter(
        (uid) => uid > position.cursor && uid <= Math.min(through, position.scanEnd),
      ).length;
      position.cursor = through;
      await context.emit(fresh.length ? fresh : old, { backfill: !fresh.length });
      onBatch?.();
    }
    await pace;
  }
}

/** Reads what is left of the messages that were there when the scan began. */
async function scan(reading: Reading): Promise<void> {
  const { folder, context, position } = reading;
  const { days } = context.config;
  const query = days === undefined ? {} : { since: new Date(position.watchedSince - days * DAY_MS) };
  const found = days === 0 && !position.renumbered ? [] : await folder.uidsAfter(position.cursor, query);
  const uids = found.filter((uid) => uid <= position.scanEnd);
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

/** Stores every message of the folder that has not been stored yet. */
export async function catchUp(folder: Folder, context: MailContext): Promise<void> {
  const mailbox = await folder.examine();
  const position = await positionIn(mailbox, folder, context);
  // Some servers refuse a range of UIDs in an empty folder.
  if (!mailbox.exists) return;
  const reading = { folder, context, position };
  if (position.cursor < position.scanEnd) await scan(reading);
  await store(await folder.uidsAfter(position.cursor), reading);
}
