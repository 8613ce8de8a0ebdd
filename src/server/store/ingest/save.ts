import type { PreparedItem } from "../../content/prepare";
import { chunks } from "../../model/chunks";
import type { ItemOrigin } from "../../model/run-kind";
import { join, type Rows, sql, toJson } from "../db";
import { admitPastTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { keepStoredBodies } from "./empty-bodies";
import { claimStories } from "./stories";

/** An item that was new or had changed. */
export type SavedItem = { item: PreparedItem; id: number; isNew: boolean; date: Date; read: boolean; starred: boolean };

type Known = { id: number; key: string; hash: string; receivedAt: Date; read: boolean; starred: boolean };

type Content = Omit<
  Rows.Item,
  "id" | "providerId" | "key" | "generatedKey" | `${"received" | "reposted" | "imported"}At` | "read" | "starred"
>;

/** Whose items they are, and how they came in. */
export type Arrival = { providerId: number; origin: ItemOrigin };

const ROWS_PER_STATEMENT = 500;

/** What a changed item overwrites. */
function contentOf(item: PreparedItem, receivedAt: Date, now: Date): Content {
  const publishedAt = item.publishedAt ? new Date(item.publishedAt) : null;
  return {
    hash: item.hash,
    title: item.title ?? null,
    summary: item.summary ?? null,
    excerpt: item.excerpt ?? null,
    url: item.url ?? null,
    image: item.image ?? null,
    author: item.author ?? null,
    source: item.source ?? null,
    originator: item.originator ?? null,
    tags: toJson(item.tags),
    attachments: toJson(item.attachments),
    data: toJson(item.data),
    series: item.series || null,
    story: item.story ?? null,
    publishedAt,
    date: publishedAt && publishedAt < receivedAt ? publishedAt : receivedAt,
    updatedAt: now,
  };
}

async function insert({ db, now }: Transaction, providerId: number, items: PreparedItem[]): Promise<SavedItem[]> {
  const rows = items.map((item) => ({
    providerId,
    key: item.key,
    generatedKey: item.generatedKey,
    receivedAt: now,
    read: Boolean(item.series),
    ...contentOf(item, now, now),
  }));
  const ids = await db.insert("Item", rows, "id");
  return rows.map(({ date, read }, index) => ({
    item: items[index] as PreparedItem,
    id: ids[index] as number,
    isNew: true,
    date,
    read,
    starred: false,
  }));
}

async function update(
  tx: Transaction,
  item: PreparedItem,
  { id, receivedAt, read, starred }: Known,
): Promise<SavedItem> {
  const content = contentOf(item, receivedAt, tx.now);
  await tx.db.item.updateMany({ where: { id }, data: content });
  await tx.db.itemBody.deleteMany({ where: { itemId: id } });
  tx.unindex(id);
  return { item, id, isNew: false, date: content.date, read, starred };
}

async function saveChunk(tx: Transaction, arrival: Arrival, items: PreparedItem[]): Promise<SavedItem[]> {
  const { providerId, origin } = arrival;
  const rows = await tx.db.query<Known>(sql`SELECT "id", "key", "hash", "receivedAt", "read", "starred" FROM "Item"
    WHERE "providerId" = ${providerId} AND "key" IN (${join(items.map((item) => item.key))})`);
  const known = new Map(rows.map((row) => [row.key, row]));

  if (origin === "posted" && rows.length)
    await tx.db.item.updateMany({ where: { id: { in: rows.map(({ id }) => id) } }, data: { repostedAt: tx.now } });

  const unknown = items.filter((item) => !known.has(item.key));
  const added = await admitPastTombstones(tx.db, arrival, unknown);
  const differs = (item: PreparedItem): boolean => known.has(item.key) && known.get(item.key)?.hash !== item.hash;
  let changed = items.filter(differs);
  if (origin === "collected") changed = (await keepStoredBodies(tx.db, providerId, changed)).filter(differs);
  const claimed = await claimStories(tx.db, providerId, [...changed, ...added]);

  const saved = await insert(
    tx,
    providerId,
    claimed.filter((item) => !known.has(item.key)),
  );
  if (saved.length) tx.tally(providerId, { items: saved.length, unread: saved.filter(({ read }) => !read).length });
  for (const item of claimed) {
    const before = known.get(item.key);
    if (before) saved.push(await update(tx, item, before));
  }

  const bodies = saved
    .filter(({ item }) => item.text || item.html)
    .map(({ id, item }) => ({ itemId: id, text: item.text ?? null, html: item.html ?? null }));
  await tx.db.insert("ItemBody", bodies, "itemId");
  for (const { id, item } of saved) tx.index(id, item.words);
  return saved;
}

/** Inserts what is new, updates what changed, and leaves what is unchanged or has a tombstone. Of two items with one key, the later counts. */
export async function saveItems(tx: Transaction, arrival: Arrival, items: PreparedItem[]): Promise<SavedItem[]> {
  const distinct = [...new Map(items.map((item) => [item.key, item])).values()];
  const saved: SavedItem[] = [];
  for (const chunk of chunks(distinct, ROWS_PER_STATEMENT)) saved.push(...(await saveChunk(tx, arrival, chunk)));
  return saved;
}
