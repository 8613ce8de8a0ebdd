// A tombstone records the key of an item that was purged or deleted. It stops the source from bringing that item back
// as new, but it must never block real news that happens to have the same key.
import type { PreparedItem } from "../intake/prepare";
import type { ItemOrigin } from "../model/run-kind";
import { type Db, join, type Rows, sql, valueList } from "./db";
import type { Transaction } from "./transaction";

type Tombstone = Omit<Rows.Tombstone, "providerId">;

/** Adds tombstones for items. An item whose key the app generated needs none, since no source can send that key. */
export async function addTombstones(
  { db, now }: Transaction,
  { providerId, byOwner }: Pick<Rows.Tombstone, "providerId" | "byOwner">,
  items: Pick<Rows.Item, "key" | "hash" | "generatedKey">[],
): Promise<void> {
  const rows = items.filter((item) => !item.generatedKey).map(({ key, hash }) => [providerId, key, hash, byOwner, now]);
  if (!rows.length) return;
  await db.execute(sql`
    INSERT INTO "Tombstone" ("providerId", "key", "hash", "byOwner", "createdAt") VALUES ${valueList(rows)}
    ON CONFLICT ("providerId", "key")
    DO UPDATE SET "hash" = excluded."hash", "byOwner" = excluded."byOwner", "createdAt" = excluded."createdAt"`);
}

export async function removeTombstones(db: Db, providerId: number, keys: string[]): Promise<void> {
  if (!keys.length) return;
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`);
}

/** Returns the provider's tombstones for these keys, by key. */
export async function findTombstones(db: Db, providerId: number, keys: string[]): Promise<Map<string, Tombstone>> {
  if (!keys.length) return new Map();
  const rows = await db.query<Tombstone>(sql`SELECT "key", "hash", "byOwner", "createdAt" FROM "Tombstone"
    WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`);
  return new Map(rows.map((row) => [row.key, row]));
}

/** Whether a tombstone keeps out an item that arrives with the same key. */
export function blocks(
  tombstone: Omit<Tombstone, "key">,
  item: Pick<PreparedItem, "hash" | "publishedAt">,
  origin: ItemOrigin,
): boolean {
  if (origin === "imported") return false;
  if (tombstone.hash === item.hash) return true;
  const isPublishedLater = item.publishedAt ? new Date(item.publishedAt) > tombstone.createdAt : undefined;
  // Sources keep editing their old entries, so different content does not make a collected item news. It gets past the
  // tombstone only if its `publishedAt` is after the purge. An item that the owner deleted is never collected again.
  if (origin === "collected") return tombstone.byOwner || !isPublishedLater;
  // A posted item with different content is news, and is let in. A tombstone from an earlier release has no hash to
  // compare, so it blocks a post only if that has a `publishedAt` from before the tombstone.
  return tombstone.hash === null && isPublishedLater === false;
}

/** Returns the new items that no tombstone blocks, and removes any tombstones that have those items' keys. */
export async function admitPastTombstones(
  db: Db,
  { providerId, origin }: { providerId: number; origin: ItemOrigin },
  items: PreparedItem[],
): Promise<PreparedItem[]> {
  const keys = items.map(({ key }) => key);
  const tombstones = await findTombstones(db, providerId, keys);
  const admitted = items.filter((item) => {
    const tombstone = tombstones.get(item.key);
    return !tombstone || !blocks(tombstone, item, origin);
  });
  const reusedKeys = admitted.filter(({ key }) => tombstones.has(key)).map(({ key }) => key);
  await removeTombstones(db, providerId, reusedKeys);
  return admitted;
}
