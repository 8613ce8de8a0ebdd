// The reads that tell the engine what to purge. The purging itself is in writes/retention.ts.
import { LIMITS } from "../../model/limits";
import type { Retention } from "../../model/preferences";
import type { Position } from "../condition";
import { type Db, fromJson, type Rows, sql } from "../db";

/** Returns each provider that has items, with their number and with its own retention setting if it has one. */
export async function itemCountsByProvider(
  db: Db,
): Promise<{ providerId: number; items: number; retention?: Retention }[]> {
  const rows = await db.tally.findMany({
    where: { items: { gt: 0 } },
    include: { provider: { select: { retention: true } } },
  });
  return rows.map(({ providerId, items, provider }) => ({
    providerId,
    items,
    retention: fromJson(provider.retention),
  }));
}

type ItemTimes = Pick<Rows.Item, "id" | "date" | "publishedAt" | "repostedAt">;

/**
 * Returns the position by which retention decides whether an item is among a provider's newest. That is normally the
 * item's date. For an item that was posted again, it is the earlier of `repostedAt` and `publishedAt`.
 */
export function retentionPosition({ id, date, publishedAt, repostedAt }: ItemTimes): Position {
  if (!repostedAt) return { id, date };
  return { id, date: publishedAt && publishedAt < repostedAt ? publishedAt : repostedAt };
}

/** Returns the `retentionPosition` of the oldest of a provider's newest `count` items. */
export async function oldestKept(
  db: Db,
  { providerId, count }: { providerId: number; count: number },
): Promise<Position | undefined> {
  const [last] = await db.query<ItemTimes>(sql`
    SELECT "id", "date", "publishedAt", "repostedAt" FROM "Item" WHERE "providerId" = ${providerId}
    ORDER BY CASE WHEN "publishedAt" < "repostedAt" THEN "publishedAt" ELSE coalesce("repostedAt", "date") END DESC,
      "id" DESC
    LIMIT 1 OFFSET ${count - 1}`);
  return last && retentionPosition(last);
}

/** Returns the providers that have more tombstones than the limit, and how many more. */
export function excessTombstones(db: Db): Promise<{ providerId: number; excess: number }[]> {
  return db.query(sql`SELECT "providerId", count(*) - ${LIMITS.tombstonesKept} AS "excess" FROM "Tombstone"
    GROUP BY "providerId" HAVING count(*) > ${LIMITS.tombstonesKept}`);
}
