import { LIMITS } from "../../model/limits";
import type { Retention } from "../../model/retention";
import { type Db, fromJson, type Rows, sql } from "../db";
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

type Dated = Pick<Rows.Item, "id" | "date" | "publishedAt" | "repostedAt">;

/**
 * An item's place in the order that retention counts in. One that was posted again gets the date that it would have if
 * it had first been received then, so it still is no newer than its `publishedAt`.
 */
export function retentionPosition({ id, date, publishedAt, repostedAt }: Dated): Position {
  if (!repostedAt) return { id, date };
  return { id, date: publishedAt && publishedAt < repostedAt ? publishedAt : repostedAt };
}

/** The `retentionPosition` of the last of a provider's newest `count` items. */
export async function oldestKept(
  db: Db,
  { providerId, count }: { providerId: number; count: number },
): Promise<Position | undefined> {
  const [last] = await db.query<Dated>(sql`
    SELECT "id", "date", "publishedAt", "repostedAt" FROM "Item" WHERE "providerId" = ${providerId}
    ORDER BY CASE WHEN "publishedAt" < "repostedAt" THEN "publishedAt" ELSE coalesce("repostedAt", "date") END DESC, "id" DESC
    LIMIT 1 OFFSET ${count - 1}`);
  return last && retentionPosition(last);
}

/** The providers that have more tombstones than are kept, and how many more. */
export function excessTombstones(db: Db): Promise<{ providerId: number; excess: number }[]> {
  return db.query(sql`SELECT "providerId", count(*) - ${LIMITS.tombstonesKept} AS "excess" FROM "Tombstone"
    GROUP BY "providerId" HAVING count(*) > ${LIMITS.tombstonesKept}`);
}
