import type { Transaction } from "../transaction";

export type PendingItem = { displayId: number; itemId: number; bytes: number };

/** The size of the smallest batch. A display that takes larger ones gets several joined. */
export const BATCH = { size: 100, bytes: 1024 * 1024 };

export async function enqueueDeliveries(tx: Transaction, owed: PendingItem[]): Promise<void> {
  if (!owed.length) return;
  type Batch = { displayId: number; itemIds: number[]; bytes: number };
  const batches: Batch[] = [];
  const filling = new Map<number, Batch>();
  for (const { displayId, itemId, bytes } of owed) {
    let batch = filling.get(displayId);
    if (!batch || batch.itemIds.length === BATCH.size || batch.bytes + bytes > BATCH.bytes) {
      batch = { displayId, itemIds: [], bytes: 0 };
      batches.push(batch);
      filling.set(displayId, batch);
    }
    batch.itemIds.push(itemId);
    batch.bytes += bytes;
  }
  await tx.db.delivery.createMany({
    data: batches.map((batch) => ({
      ...batch,
      itemIds: JSON.stringify(batch.itemIds),
      size: batch.itemIds.length,
      createdAt: tx.now,
    })),
  });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [...filling.keys()] });
}
