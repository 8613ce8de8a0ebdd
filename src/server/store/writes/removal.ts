import { DAY_MS } from "@/common/time";
import type { Retention } from "../../model/retention";
import { coveringMappings, displayIdsOf } from "../covering-mappings";
import { type Rows, sql } from "../db";
import type { Position } from "../dialect";
import { retentionPosition } from "../reads/retention";
import { addTombstones } from "../tombstones";
import type { Transaction } from "../transaction";

const PURGE_STEP = 500;

type Doomed = { id: number; read: boolean };

export async function removeItems(tx: Transaction, providerId: number, items: Doomed[]): Promise<void> {
  const displayIds = displayIdsOf((await coveringMappings(tx.db, [providerId])).get(providerId));
  await tx.db.item.deleteMany({ where: { id: { in: items.map(({ id }) => id) } } });
  for (const { id, read } of items) {
    tx.unindex(id);
    tx.tally(providerId, { items: -1, unread: read ? 0 : -1 });
    tx.logEvent("remove", id, displayIds);
  }
}

type Purging = { providerId: number; retention: Retention; oldestKept?: Position; after?: Position };
type Aging = Pick<
  Rows.Item,
  | "id"
  | "key"
  | "hash"
  | "generatedKey"
  | "date"
  | `${"published" | "updated" | "reposted" | "imported"}At`
  | "read"
  | "starred"
>;

/**
 * One small step through a provider's old items. It spares what is starred or still owed to a display, and leaves
 * tombstones for the rest. `next` is where the next step starts, if there is one.
 */
export async function purge(
  tx: Transaction,
  { providerId, retention, oldestKept, after }: Purging,
): Promise<{ purged: number; next?: Position }> {
  const cutoff = retention.days ? new Date(tx.now.getTime() - retention.days * DAY_MS) : undefined;
  const isTooOld = (time: Date | null): boolean => cutoff !== undefined && (time === null || time < cutoff);
  const isBeyondCount = ({ date, id }: Position): boolean =>
    oldestKept !== undefined && (Number(date) - Number(oldestKept.date) || id - oldestKept.id) < 0;
  const isExpired = (row: Aging): boolean =>
    isBeyondCount(retentionPosition(row)) || [row.updatedAt, row.repostedAt, row.importedAt].every(isTooOld);

  const rows = await tx.db.query<Aging>(sql`
    SELECT "id", "key", "hash", "generatedKey", "date", "publishedAt", "updatedAt", "repostedAt", "importedAt",
      "read", "starred"
    FROM "Item"
    WHERE "providerId" = ${providerId} AND ("date", "id") > (${after?.date ?? new Date("0001-01-01")}, ${after?.id ?? 0})
    ORDER BY "date", "id" LIMIT ${PURGE_STEP}`);
  // An item's date is the earliest of its times, so nothing after the last of these rows can have expired.
  const inReach = rows.filter((row) => isBeyondCount(row) || isTooOld(row.date));
  const expired = inReach.filter((row) => !row.starred && isExpired(row));
  const deliveries = expired.length ? await tx.db.delivery.findMany({ select: { itemIds: true } }) : [];
  const owed = new Set(deliveries.flatMap(({ itemIds }): number[] => JSON.parse(itemIds)));
  const doomed = expired.filter(({ id }) => !owed.has(id));
  if (doomed.length) {
    await addTombstones(tx, { providerId, byOwner: false }, doomed);
    await removeItems(tx, providerId, doomed);
  }
  const last = inReach[PURGE_STEP - 1];
  return { purged: doomed.length, next: last && { date: last.date, id: last.id } };
}

/** Forgets a provider's oldest tombstones. Those of items that the owner deleted go last. */
export async function trimTombstones(
  { db }: Transaction,
  { providerId, excess }: { providerId: number; excess: number },
): Promise<void> {
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" = ${providerId} AND "key" IN
    (SELECT "key" FROM "Tombstone" WHERE "providerId" = ${providerId} ORDER BY "byOwner", "createdAt" LIMIT ${excess})`);
}
