// The first step of ingest: compares arriving items with the stored ones, and writes those that are new or changed.
// An item is identified by its provider and its key, and its hash shows whether its content has changed.
import { prepareMerged } from "../intake/intake";
import type { PreparedItem } from "../intake/prepare";
import { chunks } from "../model/chunks";
import type { ItemOrigin } from "../model/run-kind";
import { type Db, join, type Rows, sql, toJson } from "./db";
import { admitPastTombstones } from "./tombstones";
import type { Transaction } from "./transaction";

const ROWS_PER_STATEMENT = 500;

/** Markup that shows nothing, such as `<p>&nbsp;</p>`. */
const BLANK_MARKUP = /<\/?(?:p|br|div|span)(?:\s[^<>]*)?\/?>|&nbsp;|&#160;/gi;
/** HTML that is longer than this is assumed to show something. */
const LONGEST_BLANK_HTML = 1000;

/** An item that was written to the store, because it was new or had changed. */
export type SavedItem = { item: PreparedItem; id: number; isNew: boolean; date: Date; read: boolean; starred: boolean };

export type ItemWrite = {
  item: PreparedItem;
  /** The stored item to update, if the item is not new. An update never changes `read` or `starred`. */
  existing?: ExistingItem;
  /**
   * The times, and the marks `read` and `starred`, that an item from an export brings with it. Without them, a new item
   * is received at the time of the write, and an updated item keeps its `receivedAt`.
   */
  history?: Pick<Rows.Item, "receivedAt" | "updatedAt" | "importedAt" | "read" | "starred">;
};

type ExistingItem = Pick<Rows.Item, "id" | "key" | "hash" | "receivedAt" | "read" | "starred">;

/** The provider that a batch of items belongs to, and how the items came in. */
type Arrival = { providerId: number; origin: ItemOrigin };

/** The columns that are overwritten when an item changes. */
type ContentColumns = Omit<
  Rows.Item,
  "id" | "providerId" | "key" | "generatedKey" | "receivedAt" | "repostedAt" | "importedAt" | "read" | "starred"
>;

type Body = Pick<PreparedItem, "summary" | "text" | "html">;

/**
 * Inserts new items and updates changed ones, and returns both. It skips items that are unchanged or that a tombstone
 * blocks. If two of the items have the same key, the later one wins.
 */
export async function saveItems(tx: Transaction, arrival: Arrival, items: PreparedItem[]): Promise<SavedItem[]> {
  const byKey = new Map(items.map((item) => [item.key, item]));
  const saved: SavedItem[] = [];
  for (const chunk of chunks([...byKey.values()], ROWS_PER_STATEMENT)) {
    saved.push(...(await saveChunk(tx, arrival, chunk)));
  }
  return saved;
}

async function saveChunk(tx: Transaction, arrival: Arrival, items: PreparedItem[]): Promise<SavedItem[]> {
  const { providerId, origin } = arrival;
  const rows = await tx.db.query<ExistingItem>(sql`
    SELECT "id", "key", "hash", "receivedAt", "read", "starred" FROM "Item"
    WHERE "providerId" = ${providerId} AND "key" IN (${join(items.map((item) => item.key))})`);
  const existing = new Map(rows.map((row) => [row.key, row]));

  // Retention treats an item that is posted again as newly received, even if it has not changed.
  if (origin === "posted" && rows.length) {
    await tx.db.item.updateMany({ where: { id: { in: rows.map(({ id }) => id) } }, data: { repostedAt: tx.now } });
  }

  const unknown = items.filter((item) => !existing.has(item.key));
  const added = await admitPastTombstones(tx.db, arrival, unknown);

  const isChanged = ({ key, hash }: PreparedItem): boolean => existing.has(key) && existing.get(key)?.hash !== hash;
  let changed = items.filter(isChanged);
  if (origin === "collected") {
    // A collected item that arrives without a body gets its stored one back. It is then compared again, since the
    // missing body may have been the only difference.
    const withBodies = await keepStoredBodies(tx.db, providerId, changed);
    changed = withBodies.filter(isChanged);
  }

  const writes = [...changed, ...added].map((item) => ({ item, existing: existing.get(item.key) }));
  return writeItems(tx, providerId, writes);
}

/** Writes and indexes items that the caller has found to be new or changed. The new items come first in the result. */
export async function writeItems(tx: Transaction, providerId: number, requested: ItemWrite[]): Promise<SavedItem[]> {
  const requestedItems = requested.map(({ item }) => item);
  const items = await clearRepeatedStories(tx.db, providerId, requestedItems);
  const writes = requested.map((write, index) => ({ ...write, item: items[index] as PreparedItem }));

  const inserts = writes.filter(({ existing }) => !existing);
  const saved = await insertItems(tx, providerId, inserts);
  if (saved.length) {
    tx.adjustCounts(providerId, { items: saved.length, unread: saved.filter(({ read }) => !read).length });
  }
  for (const write of writes) {
    if (write.existing) saved.push(await updateItem(tx, write, write.existing));
  }

  // An empty body is not stored, unless the item is from an export. An export has an empty body where sanitising left
  // nothing of the HTML, and importing it must reproduce that empty body.
  const fromExport = new Set(writes.filter(({ history }) => history).map(({ item }) => item));
  const bodies = saved
    .filter(({ item }) => item.text || item.html || (fromExport.has(item) && (item.text ?? item.html) === ""))
    .map(({ id, item }) => ({ itemId: id, text: item.text ?? null, html: item.html ?? null }));
  await tx.db.insert("ItemBody", bodies, "itemId");

  for (const { id, item } of saved) tx.index(id, item.words);
  return saved;
}

async function insertItems({ db, now }: Transaction, providerId: number, writes: ItemWrite[]): Promise<SavedItem[]> {
  const rows = writes.map(({ item, history }) => ({
    providerId,
    key: item.key,
    generatedKey: item.generatedKey,
    receivedAt: history?.receivedAt ?? now,
    importedAt: history?.importedAt ?? null,
    // An item in a series is a measurement, such as a price, so it does not count as unread.
    read: history?.read ?? Boolean(item.series),
    starred: history?.starred ?? false,
    ...contentColumns(item, history?.receivedAt ?? now, history?.updatedAt ?? now),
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

/** Updates an item's row, and removes its old body and index entry. `writeItems` then adds the new ones. */
async function updateItem(
  tx: Transaction,
  { item, history }: ItemWrite,
  { id, receivedAt, read, starred }: ExistingItem,
): Promise<SavedItem> {
  const content = contentColumns(item, history?.receivedAt ?? receivedAt, history?.updatedAt ?? tx.now);
  const times = history && { receivedAt: history.receivedAt, importedAt: history.importedAt };
  await tx.db.item.updateMany({ where: { id }, data: { ...content, ...times } });
  await tx.db.itemBody.deleteMany({ where: { itemId: id } });
  tx.unindex(id);
  return { item, id, isNew: false, date: content.date, read, starred };
}

function contentColumns(item: PreparedItem, receivedAt: Date, updatedAt: Date): ContentColumns {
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

/**
 * Returns the items, with `story` cleared wherever another item of the same provider already has that story.
 *
 * `story` is a digest of an item's link. Items with the same story count as copies of one piece of news, and panels
 * merge them. That is meant for copies from different providers. Giving each story to only one item of a provider keeps
 * that provider's own items from being merged, even if they all have the same link.
 */
export async function clearRepeatedStories<Item extends { key: string; story?: string | null }>(
  db: Db,
  providerId: number,
  items: Item[],
): Promise<Item[]> {
  const stories = items.flatMap((item) => item.story ?? []);
  if (!stories.length) return items;
  const rows = await db.query<{ story: string; key: string }>(
    sql`SELECT "story", "key" FROM "Item" WHERE "story" IN (${join(stories)}) AND "providerId" = ${providerId}`,
  );
  const keyByStory = new Map(rows.map(({ story, key }) => [story, key]));
  return items.map((item) => {
    if (!item.story) return item;
    if (!keyByStory.has(item.story)) keyByStory.set(item.story, item.key);
    return keyByStory.get(item.story) === item.key ? item : { ...item, story: undefined };
  });
}

/**
 * Returns the changed items, with the stored body put back into each item that arrived without a body.
 *
 * Sources sometimes send an entry again without its body, because of a broken export, a paywall, or a feed that keeps
 * the text of only its newest entries. The stored body may then be the only copy, so collecting never erases it.
 */
async function keepStoredBodies(db: Db, providerId: number, items: PreparedItem[]): Promise<PreparedItem[]> {
  const keysWithoutBody = items.filter((item) => !hasBody(item)).map(({ key }) => key);
  if (!keysWithoutBody.length) return items;
  const rows = await db.item.findMany({
    where: { providerId, key: { in: keysWithoutBody } },
    select: { key: true, hash: true, summary: true, body: { select: { text: true, html: true } } },
  });
  const storedByKey = new Map(rows.map(({ key, body, ...row }) => [key, { ...row, ...body }]));
  return items.map((item) => {
    const stored = storedByKey.get(item.key);
    return stored ? withStoredBody(item, stored) : item;
  });
}

function hasBody({ text, html }: Body): boolean {
  if (text?.trim()) return true;
  if (!html) return false;
  return html.length > LONGEST_BLANK_HTML || html.replace(BLANK_MARKUP, "").trim() !== "";
}

function withStoredBody(item: PreparedItem, stored: Body & { hash: string }): PreparedItem {
  const kept: Body = {};
  if (stored.summary && !item.summary?.trim()) kept.summary = stored.summary;
  if (hasBody(stored)) {
    kept.text = stored.text ?? undefined;
    kept.html = stored.html ?? undefined;
  }
  if (!Object.keys(kept).length) return item;
  const merged = prepareMerged({ ...item, ...kept });
  // The new fields and the old body together may exceed the size limit of an item. Returning the stored hash then makes
  // the item look unchanged, so the stored version stays.
  return "errors" in merged ? { ...item, hash: stored.hash } : merged.item;
}
