// Read and starred.

import type { Item } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import { coveringMappings, displayIdsOf, matchingMappings } from "../covering-mappings";
import { fromJson } from "../db";
import { item } from "../reads/items";
import { storedWords } from "../stored-words";
import type { Transaction } from "../transaction";

type Marks = { read?: boolean; starred?: boolean };

export async function markItem(tx: Transaction, { id, ...marks }: Marks & { id: number }): Promise<Item> {
  const row = await tx.db.item.findUnique({
    where: { id },
    include: { body: true, provider: { select: { id: true, name: true } } },
  });
  if (!row) throw notFound("item", id);
  const { read = row.read, starred = row.starred } = marks;
  if (read !== row.read || starred !== row.starred) {
    await tx.db.item.updateMany({ where: { id }, data: { read, starred } });
    tx.tally(row.providerId, { unread: Number(row.read) - Number(read) });
    const routes = (await coveringMappings(tx.db, [row.providerId])).get(row.providerId) ?? [];
    const words = storedWords(row);
    const before = { ...row, words, data: fromJson(row.data) };
    // A panel of unread items must hear of the change that takes the item out of its filter, too.
    const audience = [before, { ...before, read, starred }].flatMap((state) => matchingMappings(routes, state));
    tx.logEvent("update", id, displayIdsOf(audience));
  }
  return item(tx.db, id);
}

/** Gives the ids of those that changed. */
async function setMark(tx: Transaction, ids: number[], [mark, value]: [keyof Marks, boolean]): Promise<number[]> {
  const changed: number[] = [];
  for (const chunk of chunks(ids, 900)) {
    const rows = await tx.db.item.findMany({
      where: { id: { in: chunk }, [mark]: !value },
      select: { id: true, providerId: true },
    });
    await tx.db.item.updateMany({ where: { id: { in: rows.map(({ id }) => id) } }, data: { [mark]: value } });
    const routes = await coveringMappings(
      tx.db,
      rows.map(({ providerId }) => providerId),
    );
    // Streams are told by id alone, so one audience serves all and the log stays short.
    const audience = displayIdsOf([...routes.values()].flat());
    for (const { id, providerId } of rows) {
      if (mark === "read") tx.tally(providerId, { unread: value ? -1 : 1 });
      tx.logEvent(value ? mark : `un${mark}`, id, audience);
      changed.push(id);
    }
  }
  return changed;
}

/** With `undo`, the items that became read are remembered under that token. Gives how many changed. */
export async function markItems(
  tx: Transaction,
  { ids, read, starred, undo }: Marks & { ids: number[]; undo?: string },
): Promise<number> {
  const turned = read === undefined ? [] : await setMark(tx, ids, ["read", read]);
  const others = starred === undefined ? [] : await setMark(tx, ids, ["starred", starred]);
  if (undo && turned.length)
    await tx.db.undo.create({ data: { token: undo, itemIds: JSON.stringify(turned), createdAt: tx.now } });
  return new Set([...turned, ...others]).size;
}

/** Takes back one batch. Gives how many are unread again, or nothing once no batch is left. */
export async function undoMarkRead(tx: Transaction, token: string): Promise<number | undefined> {
  const batch = await tx.db.undo.findFirst({ where: { token } });
  if (!batch) return undefined;
  await tx.db.undo.deleteMany({ where: { id: batch.id } });
  return markItems(tx, { ids: JSON.parse(batch.itemIds), read: false });
}
