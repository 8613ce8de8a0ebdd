// A tombstone is the key of an item that was purged or deleted. It stops the source from bringing that item back as new,
// but must never stop news that happens to have the same key.
import type { PreparedItem } from "../intake/prepare";
import type { ItemOrigin } from "../model/run-kind";
import { type Db, join, type Rows, sql, values } from "./db";
import type { Transaction } from "./transaction";

type Tombstone = Omit<Rows.Tombstone, "providerId">;

export async function addTombstones(
  { db, now }: Transaction,
  { providerId, byOwner }: Pick<Rows.Tombstone, "providerId" | "byOwner">,
  items: Pick<Rows.Item, "key" | "hash" | "generatedKey">[],
): Promise<void> {
  const rows = items.filter((item) => !item.generatedKey).map(({ key, hash }) => [providerId, key, hash, byOwner, now]);
  if (!rows.length) return;
  await db.execute(sql`INSERT INTO "Tombstone" ("providerId", "key", "hash", "byOwner", "createdAt") VALUES ${values(rows)}
    ON CONFLICT ("providerId", "key")
    DO UPDATE SET "hash" = excluded."hash", "byOwner" = excluded."byOwner", "createdAt" = excluded."createdAt"`);
}

export async function removeTombstones(db: Db, providerId: number, keys: string[]): Promise<void> {
  if (!keys.length) return;
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`);
}

/** Returns the tombstones that these keys have, by key. */
export async function tombstonesAmong(db: Db, providerId: number, keys: string[]): Promise<Map<string, Tombstone>> {
  if (!keys.length) return new Map();
  const rows = await db.query<Tombstone>(sql`SELECT "key", "hash", "byOwner", "createdAt" FROM "Tombstone"
    WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`);
  return new Map(rows.map((row) => [row.key, row]));
}

/** Whether a tombstone keeps out an item that arrives with its key. */
export function blocks(
  tombstone: Omit<Tombstone, "key">,
  item: Pick<PreparedItem, "hash" | "publishedAt">,
  origin: ItemOrigin,
): boolean {
  if (origin === "imported") return false;
  if (tombstone.hash === item.hash) return true;
  const isDatedLater = item.publishedAt ? new Date(item.publishedAt) > tombstone.createdAt : undefined;
  // Sources keep editing their old entries, so only a new date shows that a collected one is news.
  if (origin === "collected") return tombstone.byOwner || !isDatedLater;
  // Without a hash to compare, only an old date shows that a post is a repeat.
  return tombstone.hash === null && isDatedLater === false;
}

/** Returns those of the new items that may be stored, and removes the tombstones that they replace. */
export async function admitPastTombstones(
  db: Db,
  { providerId, origin }: { providerId: number; origin: ItemOrigin },
  items: PreparedItem[],
): Promise<PreparedItem[]> {
  const keysOf = (some: PreparedItem[]): string[] => some.map(({ key }) => key);
  const tombstones = await tombstonesAmong(db, providerId, keysOf(items));
  const admitted = items.filter((item) => {
    const tombstone = tombstones.get(item.key);
    return !tombstone || !blocks(tombstone, item, origin);
  });
  await removeTombstones(db, providerId, keysOf(admitted.filter(({ key }) => tombstones.has(key))));
  return admitted;
}
