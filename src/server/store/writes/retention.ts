// Deletes old data for good: the items that retention has expired, and records that are only needed for a while.
import { DAY_MS } from "@/common/time";
import { STORY_DAYS } from "../../content/story";
import { LIMITS } from "../../model/limits";
import type { Retention } from "../../model/preferences";
import type { Position } from "../condition";
import { coveringMappings, displayIdsOf } from "../covering-mappings";
import { type Db, type Rows, sql } from "../db";
import { eventRange } from "../reads/events";
import { retentionPosition } from "../reads/retention";
import { addTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { postDailyNotice } from "./items";

/** How many items one call of `purgeItems` examines, so that other writes do not have to wait long. */
const ITEMS_PER_PURGE = 500;

type PurgeRequest = {
  providerId: number;
  retention: Retention;
  /** If retention limits the number of items, the position of the oldest item within that limit. */
  oldestKept?: Position;
  /** The `next` that the previous call returned. */
  after?: Position;
};

type PurgeCandidate = Pick<
  Rows.Item,
  | "id"
  | "key"
  | "hash"
  | "generatedKey"
  | "date"
  | "publishedAt"
  | "updatedAt"
  | "repostedAt"
  | "importedAt"
  | "read"
  | "starred"
>;

/** Deletes a provider's items, and updates the full-text index, the provider's counts and the event log to match. */
export async function deleteItems(
  tx: Transaction,
  providerId: number,
  items: Pick<Rows.Item, "id" | "read">[],
): Promise<void> {
  const displayIds = displayIdsOf(await coveringMappings(tx.db, providerId));
  await tx.db.item.deleteMany({ where: { id: { in: items.map(({ id }) => id) } } });
  for (const { id, read } of items) {
    tx.unindex(id);
    tx.adjustCounts(providerId, { items: -1, unread: read ? 0 : -1 });
    tx.logEvent("remove", id, displayIds);
  }
}

/** Negative if `a` is older than `b`. */
function comparePositions(a: Position, b: Position): number {
  return Number(a.date) - Number(b.date) || a.id - b.id;
}

/**
 * Examines the next few hundred of a provider's items, oldest first, and replaces the expired ones with tombstones. It
 * keeps starred items, and items that are in a display's backlog or dead letters. If the result has a `next`, the
 * caller must call again from that position.
 */
export async function purgeItems(
  tx: Transaction,
  { providerId, retention, oldestKept, after }: PurgeRequest,
): Promise<{ purged: number; next?: Position }> {
  const cutoff = retention.days ? new Date(tx.now.getTime() - retention.days * DAY_MS) : undefined;
  const isTooOld = (time: Date | null): boolean => cutoff !== undefined && (time === null || time < cutoff);
  const isBeyondCount = (position: Position): boolean =>
    oldestKept !== undefined && comparePositions(position, oldestKept) < 0;
  const isExpired = (row: PurgeCandidate): boolean =>
    isBeyondCount(retentionPosition(row)) || [row.updatedAt, row.repostedAt, row.importedAt].every(isTooOld);

  const start = after ?? { date: new Date("0001-01-01"), id: 0 };
  const rows = await tx.db.query<PurgeCandidate>(sql`
    SELECT "id", "key", "hash", "generatedKey", "date", "publishedAt", "updatedAt", "repostedAt", "importedAt",
      "read", "starred"
    FROM "Item"
    WHERE "providerId" = ${providerId} AND ("date", "id") > (${start.date}, ${start.id})
    ORDER BY "date", "id" LIMIT ${ITEMS_PER_PURGE}`);
  // An item's `date` is the earliest of its times, so only a row whose `date` is too old, or beyond the number to keep,
  // can have expired. The rows are sorted by `date`, so those rows come first.
  const oldRows = rows.filter((row) => isBeyondCount(row) || isTooOld(row.date));
  const expired = oldRows.filter((row) => !row.starred && isExpired(row));

  const deliveries = expired.length ? await tx.db.delivery.findMany({ select: { itemIds: true } }) : [];
  const undeliveredIds = new Set(deliveries.flatMap(({ itemIds }): number[] => JSON.parse(itemIds)));
  const toDelete = expired.filter(({ id }) => !undeliveredIds.has(id));
  if (toDelete.length) {
    await addTombstones(tx, { providerId, byOwner: false }, toDelete);
    await deleteItems(tx, providerId, toDelete);
  }

  // More old items can follow only if a full page was read and all of it was old.
  const last = oldRows[ITEMS_PER_PURGE - 1];
  return { purged: toDelete.length, next: last && { date: last.date, id: last.id } };
}

/** Deletes `excess` of a provider's tombstones, oldest first. Tombstones of items that the owner deleted go last. */
export async function trimTombstones(
  { db }: Transaction,
  { providerId, excess }: { providerId: number; excess: number },
): Promise<void> {
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" = ${providerId} AND "key" IN (
    SELECT "key" FROM "Tombstone" WHERE "providerId" = ${providerId}
    ORDER BY "byOwner", "createdAt" LIMIT ${excess})`);
}

/**
 * Deletes the oldest dead letters of each display that has too many, and returns those displays. The items themselves
 * stay in the store, but can no longer be sent again.
 */
async function trimDeadLetters(db: Db): Promise<{ id: number; name: string }[]> {
  const displays = await db.display.findMany({
    where: { deliveries: { some: { setAside: true } } },
    select: { id: true, name: true },
  });
  const trimmed = [];
  for (const display of displays) {
    const where = { displayId: display.id, setAside: true };
    const newestExcess = await db.delivery.findFirst({ where, orderBy: { id: "desc" }, skip: LIMITS.deadLettersKept });
    if (!newestExcess) continue;
    await db.delivery.deleteMany({ where: { ...where, id: { lte: newestExcess.id } } });
    trimmed.push(display);
  }
  return trimmed;
}

/** Deletes old undo records, old records of alerts, excess dead letters and the oldest rows of the event log. */
export async function pruneHistory(tx: Transaction): Promise<void> {
  const { db, now } = tx;
  const daysAgo = (days: number): Date => new Date(now.getTime() - days * DAY_MS);
  await db.undo.deleteMany({ where: { createdAt: { lt: daysAgo(1) } } });
  await db.alerted.deleteMany({ where: { createdAt: { lt: daysAgo(STORY_DAYS) } } });

  const trimmedDisplays = await trimDeadLetters(db);
  for (const { id, name } of trimmedDisplays) {
    const notice = {
      title: `The oldest deliveries set aside for ${name} were discarded`,
      text: `A display keeps up to ${LIMITS.deadLettersKept} batches set aside. The items are still stored, but will not be sent to it. Fix the display and retry the rest, or discard them.`,
      tags: ["failing"],
      data: { displayId: id },
    };
    await postDailyNotice(tx, { subject: `discarded for display ${id}`, notice });
    tx.changed("displays");
  }

  // Each notice posted above may add a row to the event log at the commit, so that many fewer rows are kept.
  const eventsKept = LIMITS.eventsKept - trimmedDisplays.length;
  const { last: lastEventId } = await eventRange(db);
  await db.event.deleteMany({ where: { id: { lte: lastEventId - eventsKept } } });
}
