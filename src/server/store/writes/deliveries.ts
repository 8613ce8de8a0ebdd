import { randomUUID } from "node:crypto";
import type { JsonObject, NewItem } from "@/core";
import { notFound } from "../../model/errors";
import { type Applied, applyConfigChange, applyStateChange, type Change, stateSizeProblem } from "../../model/merge";
import type { Rows } from "../db";
import { BATCH } from "../ingest/enqueue";
import type { Transaction } from "../transaction";
import { postDailyNotice, postNotice } from "./items";
import { assertOwnsDisplay } from "./nodes";

const MAX_BYTES = 16 * BATCH.bytes;

export type DeliveryBatch = { id: number; deliveryId: string; itemIds: number[]; attempts: number; firstTryAt: Date };

/** The oldest rows that fit into one batch. A row that has been tried keeps to itself. */
function leading(rows: Rows.Delivery[], maxSize: number): Rows.Delivery[] {
  const maxBytes = Math.min(MAX_BYTES, (BATCH.bytes * maxSize) / BATCH.size);
  let [size, bytes] = [0, 0];
  const end = rows.findIndex((row, index) => {
    [size, bytes] = [size + row.size, bytes + row.bytes];
    return index > 0 && (row.uid !== null || size > maxSize || bytes > maxBytes);
  });
  return end < 0 ? rows : rows.slice(0, end);
}

/** The batch that is next in line. It is fixed before its first attempt, so that every retry is the same batch. */
export async function nextBatch(
  tx: Transaction,
  { displayId, maxSize = BATCH.size }: { displayId: number; maxSize?: number },
): Promise<DeliveryBatch | undefined> {
  await assertOwnsDisplay(tx, displayId);
  const rows = await tx.db.delivery.findMany({
    where: { displayId, setAside: false },
    orderBy: { id: "asc" },
    take: maxSize,
  });
  const [first] = rows;
  if (!first) return undefined;
  const joined = first.uid ? [first] : leading(rows, maxSize);
  const itemIds = [...new Set(joined.flatMap((row): number[] => JSON.parse(row.itemIds)))];
  const [uid, firstTryAt] = [first.uid ?? randomUUID(), first.firstTryAt ?? tx.now];
  if (!first.firstTryAt) {
    await tx.db.delivery.deleteMany({ where: { id: { in: joined.slice(1).map(({ id }) => id) } } });
    await tx.db.delivery.updateMany({
      where: { id: first.id },
      data: { uid, firstTryAt, itemIds: JSON.stringify(itemIds), size: itemIds.length },
    });
  }
  return {
    id: first.id,
    deliveryId: uid,
    itemIds: itemIds.slice(0, first.take ?? undefined),
    attempts: first.attempts,
    firstTryAt,
  };
}

/** What is sent next is another batch, and so has another id. */
function anew({ now }: Transaction): Pick<Rows.Delivery, "uid" | "attempts" | "firstTryAt"> {
  return { uid: randomUUID(), attempts: 0, firstTryAt: now };
}

/** For a batch that was refused as a whole: its items go again in order, `take` at a time. */
export async function narrowBatch(
  tx: Transaction,
  { displayId, batchId, take }: { displayId: number; batchId: number; take: number },
): Promise<void> {
  await assertOwnsDisplay(tx, displayId);
  await tx.db.delivery.updateMany({ where: { id: batchId }, data: { take, ...anew(tx) } });
}

/** Takes the items that were just sent out of the line, and gives them as a row of their own. */
async function takeSent(tx: Transaction, id: number): Promise<Omit<Rows.Delivery, "id"> | undefined> {
  const row = await tx.db.delivery.findUnique({ where: { id }, omit: { id: true } });
  if (!row) return undefined;
  const rest: number[] = JSON.parse(row.itemIds);
  const sent = rest.splice(0, row.take ?? rest.length);
  if (rest.length)
    await tx.db.delivery.updateMany({
      where: { id },
      data: { itemIds: JSON.stringify(rest), size: rest.length, ...anew(tx) },
    });
  else await tx.db.delivery.deleteMany({ where: { id } });
  return { ...row, itemIds: JSON.stringify(sent), size: sent.length, take: null };
}

/** What a display's code changed: its state as JSON, and its settings. */
export type DisplayChanges = { displayId: number; state?: Change<string>; config?: Change<JsonObject> };

/** The message has been sent, so a merged state that is too large cannot fail the call. This call's state is kept. */
function mergeDisplayState(stored: string, change: Change<string>): Applied {
  const merged = applyStateChange(stored, change);
  const problem = stateSizeProblem(merged.json);
  return problem ? { json: change.to, warnings: [`${problem} The other call's changes are not kept.`] } : merged;
}

/**
 * Merges the changes into what is stored, since a test send may run beside a delivery, and the owner may edit the
 * settings. Returns a warning for each change that had to give way.
 */
export async function saveDisplayChanges(
  tx: Transaction,
  { displayId: id, ...changes }: DisplayChanges,
): Promise<string[]> {
  if (!changes.state && !changes.config) return [];
  const stored = await tx.db.display.findUnique({ where: { id }, select: { state: true, config: true } });
  if (!stored) return [];
  const state = changes.state && mergeDisplayState(stored.state, changes.state);
  const config = changes.config && applyConfigChange(stored.config, changes.config);
  await tx.db.display.updateMany({ where: { id }, data: { state: state?.json, config: config?.json } });
  if (config) tx.changed("displays");
  return [...(state?.warnings ?? []), ...(config?.warnings ?? [])];
}

/** The same after `onStatus`, which only the node that serves the display may call. */
export async function completeStatus(tx: Transaction, changes: DisplayChanges): Promise<string[]> {
  await assertOwnsDisplay(tx, changes.displayId);
  return saveDisplayChanges(tx, changes);
}

/** Returns the warnings of `saveDisplayChanges`. */
export async function completeDelivery(
  tx: Transaction,
  { batchId, ...changes }: DisplayChanges & { batchId: number },
): Promise<string[]> {
  await assertOwnsDisplay(tx, changes.displayId);
  await takeSent(tx, batchId);
  await tx.db.display.updateMany({
    where: { id: changes.displayId },
    data: { failures: 0, lastError: null, nextAttemptAt: null },
  });
  tx.changed("displays");
  return saveDisplayChanges(tx, changes);
}

type Failure = {
  displayId: number;
  batchId: number;
  error: string;
  setAside: boolean;
  nextAttemptAt: Date | null;
  notice?: NewItem;
};

/** The owner hears of a display's first batch that is set aside, and then once on each day that more follow. */
async function postSetAsideNotice(tx: Transaction, displayId: number, notice: NewItem): Promise<void> {
  const where = { displayId, setAside: true };
  const first = await tx.db.delivery.findFirst({ where, orderBy: { id: "asc" }, select: { id: true } });
  await postDailyNotice(tx, { subject: `set aside since delivery ${first?.id}`, notice });
}

export async function failDelivery(
  tx: Transaction,
  { batchId, error, setAside, nextAttemptAt, notice, displayId }: Failure,
): Promise<void> {
  await assertOwnsDisplay(tx, displayId);
  await tx.db.delivery.updateMany({ where: { id: batchId }, data: { attempts: { increment: 1 }, error } });
  const sent = setAside && (await takeSent(tx, batchId));
  if (sent) await tx.db.delivery.create({ data: { ...sent, setAside } });
  await tx.db.display.updateMany({
    where: { id: displayId },
    data: { failures: { increment: 1 }, lastError: error, nextAttemptAt },
  });
  if (notice) await (sent ? postSetAsideNotice(tx, displayId, notice) : postNotice(tx, notice));
  tx.changed("displays");
}

/** For a failure that has no batch to retry, such as one in `onStatus`. */
export async function saveDisplayError(
  tx: Transaction,
  { displayId, error, notice }: { displayId: number; error: string | null; notice?: NewItem },
): Promise<void> {
  await tx.db.display.updateMany({ where: { id: displayId }, data: { lastError: error } });
  if (notice) await postNotice(tx, notice);
  tx.changed("displays");
}

/** Ends the back-off, and puts what was set aside back in line. */
export async function retryDeliveries(tx: Transaction, displayId: number): Promise<void> {
  if (!(await tx.db.display.updateMany({ where: { id: displayId }, data: { nextAttemptAt: null } })).count)
    throw notFound("display", displayId);
  await tx.db.delivery.updateMany({
    where: { displayId, setAside: true },
    data: { setAside: false, attempts: 0, firstTryAt: null },
  });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [displayId] });
}

export async function discardDeadLetters(tx: Transaction, displayId: number): Promise<void> {
  await tx.db.delivery.deleteMany({ where: { displayId, setAside: true } });
  await tx.db.display.updateMany({
    where: { id: displayId, deliveries: { none: {} } },
    data: { failures: 0, lastError: null },
  });
  tx.changed("displays");
}
