import type { Retention } from "../../model/retention";
import { type Db, fromJson, join, sql } from "../db";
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

/** The last of a provider's newest `count` items. */
export async function oldestKept(
  db: Db,
  { providerId, count }: { providerId: number; count: number },
): Promise<Position | undefined> {
  const orderBy = [{ date: "desc" as const }, { id: "desc" as const }];
  return (
    (await db.item.findFirst({ where: { providerId }, select: { date: true, id: true }, orderBy, skip: count - 1 })) ??
    undefined
  );
}

export async function purgedAmong(db: Db, providerId: number, keys: string[]): Promise<Set<string>> {
  if (!keys.length) return new Set();
  const rows = await db.query<{ key: string }>(
    sql`SELECT "key" FROM "Purged" WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`,
  );
  return new Set(rows.map(({ key }) => key));
}
