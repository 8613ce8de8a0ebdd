import { LIMITS } from "../../model/limits";
import type { Retention } from "../../model/retention";
import { type Db, fromJson, sql } from "../db";
import type { Position } from "../dialect";

/** `retention` is the provider's own, if it has one. */
export async function holdings(db: Db): Promise<{ providerId: number; items: number; retention?: Retention }[]> {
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

/**
 * The last of a provider's newest `count` items. An item that was posted again counts as new as its last post, which is
 * then the `date` of the result.
 */
export async function oldestKept(
  db: Db,
  { providerId, count }: { providerId: number; count: number },
): Promise<Position | undefined> {
  const [last] = await db.query<Position & { repostedAt: Date | null }>(sql`
    SELECT "id", "date", "repostedAt" FROM "Item" WHERE "providerId" = ${providerId}
    ORDER BY coalesce("repostedAt", "date") DESC, "id" DESC LIMIT 1 OFFSET ${count - 1}`);
  return last && { id: last.id, date: last.repostedAt ?? last.date };
}

/** The providers that have more tombstones than are kept, and how many more. */
export function excessTombstones(db: Db): Promise<{ providerId: number; excess: number }[]> {
  return db.query(sql`SELECT "providerId", count(*) - ${LIMITS.tombstonesKept} AS "excess" FROM "Tombstone"
    GROUP BY "providerId" HAVING count(*) > ${LIMITS.tombstonesKept}`);
}
