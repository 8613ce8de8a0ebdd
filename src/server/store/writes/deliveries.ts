// The writes of a display's delivery worker. The Delivery table is an outbox: ingest appends rows of item ids to it,
// and a display's rows are its backlog. The worker calls `nextBatch`, sends the items, and then calls
// `completeDelivery` or `failDelivery`. A row is deleted only after its items were sent, so a crash loses nothing.
//
// A batch that the worker gives up on becomes a dead letter (the column `setAside`). It no longer holds up the backlog,
// and stays in the table until the owner retries or discards it.
import { randomUUID } from "node:crypto";
import type { JsonObject, NewItem } from "@/core";
import { notFound } from "../../model/errors";
import { type Applied, applyConfigChange, applyStateChange, type Change, stateSizeProblem } from "../../model/merge";
import type { Rows } from "../db";
import { DELIVERY_ROW_LIMIT } from "../ingest";
import type { Transaction } from "../transaction";
import { postDailyNotice, postNotice } from "./items";
import { assertOwnsDisplay } from "./nodes";

/** Rows are never merged into a batch that is larger than this, however many items the display takes. */
const MAX_BATCH_BYTES = 16 * DELIVERY_ROW_LIMIT.bytes;

export type DeliveryBatch = {
  /** The id of the batch's row, which the other operations take as `batchId`. */
  id: number;
  /** The id that the plugin sees. It stays the same on every retry, so that a receiver can recognise a repeat. */
  deliveryId: string;
  itemIds: number[];
  /** How many attempts have failed so far. */
  attempts: number;
  firstTryAt: Date;
};

/** What a call of a display's plugin changed: its state, as JSON, and its settings. */
export type DisplayChanges = { displayId: number; state?: Change<string>; config?: Change<JsonObject> };

type FailedDelivery = {
  displayId: number;
  batchId: number;
  error: string;
  /** True to give up on the items that were sent, and make them a dead letter. */
  deadLetter: boolean;
  /** When the display's back-off ends. */
  nextAttemptAt: Date | null;
  /** A notice of the failure for the owner. */
  notice?: NewItem;
};

/**
 * Returns as many rows from the start of the backlog as fit into one batch, and at least one. A row that was already
 * attempted is never merged with others, so that a retry sends the same items.
 */
function rowsToMerge(backlog: Rows.Delivery[], maxSize: number): Rows.Delivery[] {
  const maxBytes = Math.min(MAX_BATCH_BYTES, (DELIVERY_ROW_LIMIT.bytes * maxSize) / DELIVERY_ROW_LIMIT.items);
  if (backlog[0]?.uid) return backlog.slice(0, 1);
  let size = 0;
  let bytes = 0;
  for (const [index, row] of backlog.entries()) {
    size += row.size;
    bytes += row.bytes;
    const wasAttempted = row.uid !== null;
    if (index > 0 && (wasAttempted || size > maxSize || bytes > maxBytes)) return backlog.slice(0, index);
  }
  return backlog;
}

/**
 * Returns the next batch to send to a display, or undefined if its backlog is empty. Before the first attempt, the
 * batch's rows are merged into one row with a delivery id, so that every retry sends the same items under the same id.
 */
export async function nextBatch(
  tx: Transaction,
  { displayId, maxSize = DELIVERY_ROW_LIMIT.items }: { displayId: number; maxSize?: number },
): Promise<DeliveryBatch | undefined> {
  await assertOwnsDisplay(tx, displayId);
  const backlog = await tx.db.delivery.findMany({
    where: { displayId, setAside: false },
    orderBy: { id: "asc" },
    take: maxSize,
  });
  const [first] = backlog;
  if (!first) return undefined;

  const rows = rowsToMerge(backlog, maxSize);
  const itemIds = [...new Set(rows.flatMap((row): number[] => JSON.parse(row.itemIds)))];
  const uid = first.uid ?? randomUUID();
  const firstTryAt = first.firstTryAt ?? tx.now;
  if (!first.firstTryAt) {
    const mergedIds = rows.slice(1).map(({ id }) => id);
    await tx.db.delivery.deleteMany({ where: { id: { in: mergedIds } } });
    await tx.db.delivery.updateMany({
      where: { id: first.id },
      data: { uid, firstTryAt, itemIds: JSON.stringify(itemIds), size: itemIds.length },
    });
  }
  return {
    id: first.id,
    deliveryId: uid,
    // `take` is set only if `splitBatch` has split the batch.
    itemIds: itemIds.slice(0, first.take ?? undefined),
    attempts: first.attempts,
    firstTryAt,
  };
}

/**
 * Returns a new delivery id and a fresh count of attempts, for a row that will now send a different set of items. Under
 * the old id, the receiver could take them for a repeat.
 */
function newDeliveryColumns({ now }: Transaction): Pick<Rows.Delivery, "uid" | "attempts" | "firstTryAt"> {
  return { uid: randomUUID(), attempts: 0, firstTryAt: now };
}

/**
 * Splits a batch that the receiver has rejected as a whole. Its items are sent again in order, `take` at a time, to
 * find out which of them cause the rejection.
 */
export async function splitBatch(
  tx: Transaction,
  { displayId, batchId, take }: { displayId: number; batchId: number; take: number },
): Promise<void> {
  await assertOwnsDisplay(tx, displayId);
  await tx.db.delivery.updateMany({ where: { id: batchId }, data: { take, ...newDeliveryColumns(tx) } });
}

/**
 * Removes the items of the last attempt, whether it succeeded or not, from the backlog. That is the whole row, or its
 * first `take` items if the batch has been split. Returns the data of a row with only those items, which the caller can
 * store as a dead letter.
 */
async function dequeueSentItems(tx: Transaction, batchId: number): Promise<Omit<Rows.Delivery, "id"> | undefined> {
  const where = { id: batchId };
  const row = await tx.db.delivery.findUnique({ where, omit: { id: true } });
  if (!row) return undefined;
  const itemIds: number[] = JSON.parse(row.itemIds);
  const sent = itemIds.slice(0, row.take ?? itemIds.length);
  const unsent = itemIds.slice(sent.length);
  if (unsent.length) {
    const data = { itemIds: JSON.stringify(unsent), size: unsent.length, ...newDeliveryColumns(tx) };
    await tx.db.delivery.updateMany({ where, data });
  } else {
    await tx.db.delivery.deleteMany({ where });
  }
  return { ...row, itemIds: JSON.stringify(sent), size: sent.length, take: null };
}

/** Records that a batch was sent, and saves what the plugin changed. Returns the warnings of `saveDisplayChanges`. */
export async function completeDelivery(
  tx: Transaction,
  { batchId, ...changes }: DisplayChanges & { batchId: number },
): Promise<string[]> {
  await assertOwnsDisplay(tx, changes.displayId);
  await dequeueSentItems(tx, batchId);
  await tx.db.display.updateMany({
    where: { id: changes.displayId },
    data: { failures: 0, lastError: null, nextAttemptAt: null },
  });
  tx.changed("displays");
  return saveDisplayChanges(tx, changes);
}

/** Records a failed attempt. The batch stays first in the backlog, unless it becomes a dead letter. */
export async function failDelivery(
  tx: Transaction,
  { displayId, batchId, error, deadLetter, nextAttemptAt, notice }: FailedDelivery,
): Promise<void> {
  await assertOwnsDisplay(tx, displayId);
  await tx.db.delivery.updateMany({ where: { id: batchId }, data: { attempts: { increment: 1 }, error } });
  const deadRow = deadLetter ? await dequeueSentItems(tx, batchId) : undefined;
  if (deadRow) await tx.db.delivery.create({ data: { ...deadRow, setAside: true } });
  await tx.db.display.updateMany({
    where: { id: displayId },
    data: { failures: { increment: 1 }, lastError: error, nextAttemptAt },
  });
  if (notice && deadRow) await postDeadLetterNotice(tx, displayId, notice);
  else if (notice) await postNotice(tx, notice);
  tx.changed("displays");
}

/** Posts the notice for a display's first dead letter, and after that at most once a day while more follow. */
async function postDeadLetterNotice(tx: Transaction, displayId: number, notice: NewItem): Promise<void> {
  const oldest = await tx.db.delivery.findFirst({
    where: { displayId, setAside: true },
    orderBy: { id: "asc" },
    select: { id: true },
  });
  await postDailyNotice(tx, { subject: `set aside since delivery ${oldest?.id}`, notice });
}

/** Ends a display's back-off, and puts its dead letters back into its backlog. */
export async function retryDeliveries(tx: Transaction, displayId: number): Promise<void> {
  const { count } = await tx.db.display.updateMany({ where: { id: displayId }, data: { nextAttemptAt: null } });
  if (!count) throw notFound("display", displayId);
  await tx.db.delivery.updateMany({
    where: { displayId, setAside: true },
    data: { setAside: false, attempts: 0, firstTryAt: null },
  });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [displayId] });
}

/** Deletes a display's dead letters. If it has no backlog either, it no longer counts as failing. */
export async function discardDeadLetters(tx: Transaction, displayId: number): Promise<void> {
  await tx.db.delivery.deleteMany({ where: { displayId, setAside: true } });
  await tx.db.display.updateMany({
    where: { id: displayId, deliveries: { none: {} } },
    data: { failures: 0, lastError: null },
  });
  tx.changed("displays");
}

/**
 * Merges the change that a call of a display's plugin made into the stored state, which another call may have changed
 * meanwhile. If the merged state is too large, this call's state replaces the stored one, with a warning. It is too
 * late to fail the call, because its message has been sent.
 */
function mergeDisplayState(stored: string, change: Change<string>): Applied {
  const merged = applyStateChange(stored, change);
  const problem = stateSizeProblem(merged.json);
  return problem ? { json: change.to, warnings: [`${problem} The other call's changes are not kept.`] } : merged;
}

/**
 * Saves a plugin's changes to a display's state and settings. They are merged with the stored values, because a test
 * message may be sent during a delivery, and the owner may edit the settings. Returns a warning for each lost change.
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

/** Saves the changes that a plugin's `onStatus` made. Only the node that serves the display may do so. */
export async function saveStatusChanges(tx: Transaction, changes: DisplayChanges): Promise<string[]> {
  await assertOwnsDisplay(tx, changes.displayId);
  return saveDisplayChanges(tx, changes);
}

/** Sets or clears a display's error when there is no batch to retry, for example after a failure in `onStatus`. */
export async function saveDisplayError(
  tx: Transaction,
  { displayId, error, notice }: { displayId: number; error: string | null; notice?: NewItem },
): Promise<void> {
  await tx.db.display.updateMany({ where: { id: displayId }, data: { lastError: error } });
  if (notice) await postNotice(tx, notice);
  tx.changed("displays");
}
