import { randomUUID } from "node:crypto";
import type { JsonObject, NewItem } from "@/core";
import { notFound } from "../../model/errors";
import type { Rows } from "../db";
import { BATCH } from "../ingest/owe";
import type { Transaction } from "../transaction";
import { checkServes } from "./nodes";
import { postNotice } from "./runs";

const MAX_BYTES = 16 * BATCH.bytes;

export type Batch = { id: number; deliveryId: string; itemIds: number[]; attempts: number; firstTryAt: Date };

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
): Promise<Batch | undefined> {
  await checkServes(tx, displayId);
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
  await checkServes(tx, displayId);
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
export type DisplayChanges = { displayId: number; state?: string; config?: { from: JsonObject; to: JsonObject } };

export async function saveDisplayChanges(
  tx: Transaction,
  { displayId: id, state, config }: DisplayChanges,
): Promise<void> {
  if (state) await tx.db.display.updateMany({ where: { id, node: tx.node }, data: { state } });
  if (!config) return;
  await tx.db.display.updateMany({
    where: { id, config: JSON.stringify(config.from) },
    data: { config: JSON.stringify(config.to) },
  });
  tx.changed("displays");
}

export async function completeDelivery(
  tx: Transaction,
  { batchId, ...changes }: DisplayChanges & { batchId: number },
): Promise<void> {
  await checkServes(tx, changes.displayId);
  await takeSent(tx, batchId);
  await tx.db.display.updateMany({
    where: { id: changes.displayId },
    data: { failures: 0, lastError: null, nextAttemptAt: null },
  });
  await saveDisplayChanges(tx, changes);
  tx.changed("displays");
}

type Failure = DisplayChanges & {
  batchId: number;
  error: string;
  setAside: boolean;
  nextAttemptAt: Date | null;
  notice?: NewItem;
};

export async function failDelivery(
  tx: Transaction,
  { batchId, error, setAside, nextAttemptAt, notice, ...changes }: Failure,
): Promise<void> {
  await checkServes(tx, changes.displayId);
  await tx.db.delivery.updateMany({ where: { id: batchId }, data: { attempts: { increment: 1 }, error } });
  const sent = setAside && (await takeSent(tx, batchId));
  if (sent) await tx.db.delivery.create({ data: { ...sent, setAside } });
  await tx.db.display.updateMany({
    where: { id: changes.displayId },
    data: { failures: { increment: 1 }, lastError: error, nextAttemptAt },
  });
  await saveDisplayChanges(tx, changes);
  if (notice) await postNotice(tx, notice);
  tx.changed("displays");
}

/** For a failure that has no batch to retry, such as one in `onStatus`. */
export async function noteDisplayError(
  tx: Transaction,
  { displayId, error }: { displayId: number; error: string | null },
): Promise<void> {
  await tx.db.display.updateMany({ where: { id: displayId }, data: { lastError: error } });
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
  tx.signal({ type: "deliveries", displayIds: [displayId] });
}

export async function discardSetAside(tx: Transaction, displayId: number): Promise<void> {
  await tx.db.delivery.deleteMany({ where: { displayId, setAside: true } });
  await tx.db.display.updateMany({
    where: { id: displayId, deliveries: { none: {} } },
    data: { failures: 0, lastError: null },
  });
  tx.changed("displays");
}
