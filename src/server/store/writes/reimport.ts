// Imports a file that this app exported, and restores its items as they were, with their times and marks. The items
// have been through ingest once already, so they skip `ingestItems` and its treatment of arriving items. A "row" here
// is a row of the export. The rules for a row whose key is already in use are in reimport-decision.ts.
import { CONTENT_FIELDS, type ContentField, type ExportedItem, type ItemContent } from "../../intake/export-format";
import { prepareMerged } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import { chunks } from "../../model/chunks";
import { describeFields } from "../../model/errors";
import type { SkippedLine } from "../../model/views";
import { type Db, fromJson, type Rows } from "../db";
import { routeItems } from "../ingest";
import { type ItemWrite, writeItems } from "../save-items";
import { removeTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { markItems } from "./marks";
import { decideMerge, isSameItem, type StoredVersion, wasImportedAsOrdinaryRow } from "./reimport-decision";

const ROWS_PER_PLAN = 250;

/** The ways in which the stored result can differ from a row. The import's report has a note for each. */
export type Remark =
  /** Another item has the row's key, so the row was stored under a different key. */
  | "otherKey"
  /** The row has a time in the future, so the time of the import was stored instead. */
  | "future"
  /** The stored item has changed since the export, and was kept. */
  | "outdated"
  /** Differences that only come from saving the file in a spreadsheet or an editor were ignored. */
  | "spared"
  /** The stored item is read or starred and the row is not. An import never removes a mark. */
  | "marksKept"
  /** The row has a different `receivedAt`, and the stored item kept its own. */
  | "timeKept";

export type BatchResult = {
  stored: number;
  updated: number;
  problems: SkippedLine[];
  /** For each remark, the line numbers of the rows that it applies to. */
  remarks: Partial<Record<Remark, number[]>>;
};

/** An item as it will be once `applyPlan` has written what the `ImportPlan` decided. */
type PlannedItem = StoredVersion & {
  key: string;
  read: boolean;
  starred: boolean;
  /** The item as it is in the database now. A new item has none. */
  existing?: Rows.Item;
  /** The content to write. It is set only if the item is new or its content changes. */
  toWrite?: PreparedItem;
};

/** The provider that the file is imported into. */
type TargetProvider = { id: number; name: string };

/** Returns the content fields that have a value. */
function pickContent(source: { [Field in ContentField]?: unknown }): ItemContent {
  const fields = CONTENT_FIELDS.filter((field) => source[field] != null);
  return Object.fromEntries(fields.map((field) => [field, source[field]]));
}

/** Returns the provider's items that have any of these keys, by key. */
async function readExistingItems(db: Db, providerId: number, keys: string[]): Promise<Map<string, PlannedItem>> {
  const found = await db.item.findMany({ where: { providerId, key: { in: keys } }, include: { body: true } });
  const items = found.map(
    (existing): PlannedItem => ({
      key: existing.key,
      existing,
      content: pickContent({
        ...existing,
        ...existing.body,
        tags: fromJson(existing.tags),
        attachments: fromJson(existing.attachments),
        data: fromJson(existing.data),
        publishedAt: existing.publishedAt?.toISOString(),
      }),
      read: existing.read,
      starred: existing.starred,
      receivedAt: existing.receivedAt.getTime(),
      updatedAt: existing.updatedAt.getTime(),
      importedAt: existing.importedAt?.getTime(),
    }),
  );
  return new Map(items.map((item) => [item.key, item]));
}

/**
 * Works out in memory what a batch of rows does to a provider's items. `items` starts with the stored items that have
 * the rows' keys. Each row adds or changes an entry, so that later rows see the effect of earlier ones.
 */
class ImportPlan {
  constructor(
    readonly items: Map<string, PlannedItem>,
    private readonly options: { target: TargetProvider; now: number; result: BatchResult },
  ) {}

  addRow(row: ExportedItem): void {
    const candidates = row.keys.flatMap((key) => this.items.get(key) ?? []);
    const sameItem = candidates.find((stored) => isSameItem(row, stored, this.options.target));
    if (sameItem) this.#merge(row, sameItem);
    else this.#insert(row);
  }

  #insert(row: ExportedItem): void {
    const isFree = (key: string): boolean =>
      !this.items.has(key) && !(row.isKeyTakenByOtherRow && key === row.item.key);
    const key = row.keys.find(isFree);
    if (key === undefined) {
      this.#skip(row, "Another item has its key. Give it a key of its own.");
      return;
    }
    const { now } = this.options;
    // Times are capped at now. An item from the future would stay at the top of every list, and never be purged.
    const receivedAt = Math.min(row.receivedAt ?? now, now);
    const exportedUpdatedAt = Math.min(row.updatedAt ?? receivedAt, now);
    if (Math.max(row.receivedAt ?? 0, row.updatedAt ?? 0) > now) this.#remark(row, "future");
    if (key !== row.item.key) this.#remark(row, "otherKey");
    this.items.set(key, {
      key,
      toWrite: { ...row.item, key },
      content: pickContent(row.item),
      receivedAt,
      updatedAt: row.isEdited ? now : Math.max(receivedAt, exportedUpdatedAt),
      importedAt: row.receivedAt === undefined ? undefined : now,
      read: row.read,
      starred: row.starred,
    });
  }

  #merge(row: ExportedItem, stored: PlannedItem): void {
    if ((stored.read && !row.read) || (stored.starred && !row.starred)) this.#remark(row, "marksKept");
    stored.read ||= row.read;
    stored.starred ||= row.starred;

    const decision = decideMerge(row, stored);
    if (decision.action === "conflict") this.#skip(row, decision.cause);
    else if (decision.action === "outdated") this.#remark(row, "outdated");
    else if (decision.hasIgnoredDifferences) this.#remark(row, "spared");
    if (decision.action === "update") this.#update(row, stored, decision.fields);

    const { receivedAt = stored.receivedAt } = row;
    if (receivedAt !== stored.receivedAt && !row.hasRoundedTimes) this.#remark(row, "timeKept");
  }

  /**
   * Copies the fields that differ from a row into the item. The other fields keep their stored values, which may hold
   * more than an export does, such as the HTML as it was before sanitising.
   */
  #update(row: ExportedItem, stored: PlannedItem, fields: ContentField[]): void {
    const changes = Object.fromEntries(fields.map((field) => [field, row.item[field]]));
    const merged = prepareMerged({ key: stored.key, ...stored.content, ...changes });
    if ("errors" in merged) {
      this.#skip(row, `With these changes, the item ${describeFields(merged.errors)}.`);
      return;
    }
    const { now } = this.options;
    // An item that the first release imported has its original `receivedAt` only inside `data`, which this update
    // overwrites. Later imports need that time to recognise the item, so it moves to the item's own column.
    if (row.receivedAt !== undefined && wasImportedAsOrdinaryRow(row, stored)) {
      stored.receivedAt = Math.min(row.receivedAt, now);
      stored.importedAt = now;
    }

    // Preparing an item derives a story from its link. An item that had no story, such as an ntfy message, must not get
    // one that way, unless the row changes its link.
    const hadStory = Boolean(stored.toWrite?.story ?? stored.existing?.story);
    const hasNewStory = fields.includes("url") && Boolean(row.item.story);
    stored.toWrite = merged.item;
    if (!hadStory && !hasNewStory) stored.toWrite.story = undefined;

    stored.content = pickContent(merged.received);
    // A newer version that nobody has edited keeps its own `updatedAt`. Any other change counts as made now.
    const exportedUpdatedAt = row.isEdited ? 0 : (row.updatedAt ?? 0);
    stored.updatedAt = exportedUpdatedAt > stored.updatedAt ? Math.min(exportedUpdatedAt, now) : now;
  }

  #remark({ line }: ExportedItem, remark: Remark): void {
    const { remarks } = this.options.result;
    remarks[remark] ??= [];
    remarks[remark].push(line);
  }

  #skip({ line }: ExportedItem, cause: string): void {
    this.options.result.problems.push({ line, cause });
  }
}

/** Writes the planned items and marks, and adds their numbers to `result`. */
async function applyPlan(
  tx: Transaction,
  target: TargetProvider,
  planned: PlannedItem[],
  result: BatchResult,
): Promise<void> {
  const writes: ItemWrite[] = [];
  for (const { toWrite, existing, receivedAt, updatedAt, importedAt, read, starred } of planned) {
    if (!toWrite) continue;
    const history = {
      receivedAt: new Date(receivedAt),
      updatedAt: new Date(updatedAt),
      importedAt: importedAt === undefined ? null : new Date(importedAt),
      read,
      starred,
    };
    writes.push({ item: toWrite, existing, history });
  }
  const newKeys = writes.filter(({ existing }) => !existing).map(({ item }) => item.key);
  await removeTombstones(tx.db, target.id, newKeys);
  const saved = await writeItems(tx, target.id, writes);
  await routeItems(tx, { provider: target, backfill: "all" }, saved);

  // New items were inserted with their marks. Existing items get theirs here.
  const idsGaining = (mark: "read" | "starred"): number[] =>
    planned.flatMap((item) => (item.existing && item[mark] && !item.existing[mark] ? item.existing.id : []));
  const newlyRead = idsGaining("read");
  const newlyStarred = idsGaining("starred");
  await markItems(tx, { ids: newlyRead, read: true });
  await markItems(tx, { ids: newlyStarred, starred: true });

  const changedIds = writes.flatMap(({ existing }) => existing?.id ?? []);
  result.stored += newKeys.length;
  result.updated += new Set([...changedIds, ...newlyRead, ...newlyStarred]).size;
}

/**
 * Imports rows of an export into a provider, and adds the items that the provider does not have. An item that it
 * already has gains the row's marks, and takes the row's content if that is newer or was edited.
 */
export async function reimportItems(
  tx: Transaction,
  target: TargetProvider,
  rows: ExportedItem[],
): Promise<BatchResult> {
  const result: BatchResult = { stored: 0, updated: 0, problems: [], remarks: {} };
  for (const chunk of chunks(rows, ROWS_PER_PLAN)) {
    const keys = chunk.flatMap((row) => row.keys);
    const existingItems = await readExistingItems(tx.db, target.id, keys);
    const plan = new ImportPlan(existingItems, { target, now: tx.now.getTime(), result });
    for (const row of chunk) plan.addRow(row);
    await applyPlan(tx, target, [...plan.items.values()], result);
  }
  return result;
}
