import type { PreparedItem } from "../../intake/prepare";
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

/** What an item of an export brings along. Other items get the time of the write, and no marks. */
type History = Pick<Rows.Item, "receivedAt" | "updatedAt" | "importedAt" | "read" | "starred">;

/** `before` is the stored item that it replaces. That keeps its marks, and without `history` its time of receipt. */
export type ItemWrite = { item: PreparedItem; before?: Known; history?: History };

/** Whose items they are, and how they came in. */
export type Arrival = { providerId: number; origin: ItemOrigin };

const ROWS_PER_STATEMENT = 500;

/** What a changed item overwrites. */
function contentOf(item: PreparedItem, receivedAt: Date, updatedAt: Date): Content {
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
    updatedAt,
  };
}

async function insert({ db, now }: Transaction, providerId: number, writes: ItemWrite[]): Promise<SavedItem[]> {
  const rows = writes.map(({ item, history }) => ({
    providerId,
    key: item.key,
    generatedKey: item.generatedKey,
    receivedAt: history?.receivedAt ?? now,
    importedAt: history?.importedAt ?? null,
    read: history?.read ?? Boolean(item.series),
    starred: history?.starred ?? false,
    ...contentOf(item, history?.receivedAt ?? now, history?.updatedAt ?? now),
  }));
  const ids = await db.insert("Item", rows, "id");
  return rows.map(({ date, read, starred }, index) => ({
    item: writes[index]?.item as PreparedItem,
    id: ids[index] as number,
    isNew: true,
    date,
    read,
    starred,
  }));
}

async function update(
  tx: Transaction,
  { item, history }: ItemWrite,
  { id, receivedAt, read, starred }: Known,
): Promise<SavedItem> {
  const content = contentOf(item, history?.receivedAt ?? receivedAt, history?.updatedAt ?? tx.now);
  const times = history && { receivedAt: history.receivedAt, importedAt: history.importedAt };
  await tx.db.item.updateMany({ where: { id }, data: { ...content, ...times } });
  await tx.db.itemBody.deleteMany({ where: { itemId: id } });
  tx.unindex(id);
  return { item, id, isNew: false, date: content.date, read, starred };
}

/** Writes and indexes items that are known to be new or changed. */
export async function writeItems(tx: Transaction, providerId: number, writes: ItemWrite[]): Promise<SavedItem[]> {
  const items = await claimStories(
    tx.db,
    providerId,
    writes.map(({ item }) => item),
  );
  const claimed = writes.map((write, index) => ({ ...write, item: items[index] as PreparedItem }));

  const saved = await insert(
    tx,
    providerId,
    claimed.filter(({ before }) => !before),
  );
  if (saved.length) tx.tally(providerId, { items: saved.length, unread: saved.filter(({ read }) => !read).length });
  for (const write of claimed) {
    if (write.before) saved.push(await update(tx, write, write.before));
  }

  // An export has an empty body where sanitising left nothing of the HTML, and it must come back empty, not absent.
  const exported = new Set(claimed.filter(({ history }) => history).map(({ item }) => item));
  const bodies = saved
    .filter(({ item }) => item.text || item.html || (exported.has(item) && (item.text ?? item.html) === ""))
    .map(({ id, item }) => ({ itemId: id, text: item.text ?? null, html: item.html ?? null }));
  await tx.db.insert("ItemBody", bodies, "itemId");
  for (const { id, item } of saved) tx.index(id, item.words);
  return saved;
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
  const writes = [...changed, ...added].map((item) => ({ item, before: known.get(item.key) }));
  return writeItems(tx, providerId, writes);
}

/** Inserts what is new, updates what changed, and leaves what is unchanged or has a tombstone. Of two items with one key, the later counts. */
export async function saveItems(tx: Transaction, arrival: Arrival, items: PreparedItem[]): Promise<SavedItem[]> {
  const distinct = [...new Map(items.map((item) => [item.key, item])).values()];
  const saved: SavedItem[] = [];
  for (const chunk of chunks(distinct, ROWS_PER_STATEMENT)) saved.push(...(await saveChunk(tx, arrival, chunk)));
  return saved;
}
