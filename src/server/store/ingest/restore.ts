// Stores the items of an export as they were. They have been through a store once, so they do not come in by `ingest`,
// and whatever that does to arriving items is not done to them again.

import { CONTENT_FIELDS, type ContentField, type ExportedItem, type ItemContent } from "../../intake/export-format";
import { prepareMerged } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import { chunks } from "../../model/chunks";
import { describeFields } from "../../model/errors";
import type { SkippedLine } from "../../model/views";
import { type Db, fromJson, type Rows } from "../db";
import { removeTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { markItems } from "../writes/marks";
import { routeItems } from "./ingest";
import { decide, isSameItem, type StoredVersion, wasImportedAsOrdinaryRow } from "./reconcile";
import { type ItemWrite, writeItems } from "./save";

/** The ways in which a row can be stored otherwise than it was written. The report has a note for each. */
export type Remark = "otherKey" | "future" | "outdated" | "spared" | "marksKept" | "timeKept";

/** `remarks` holds the lines of the rows that each applies to. */
export type BatchResult = {
  stored: number;
  updated: number;
  problems: SkippedLine[];
  remarks: Partial<Record<Remark, number[]>>;
};

/** An item as it will be once the batch is written. `row` is how it is stored now, and `item` its new content. */
type Planned = StoredVersion & { key: string; read: boolean; starred: boolean; row?: Rows.Item; item?: PreparedItem };

type Target = { id: number; name: string };

const ROWS_AT_ONCE = 250;

function contentOf(source: { [Field in ContentField]?: unknown }): ItemContent {
  return Object.fromEntries(CONTENT_FIELDS.flatMap((field) => (source[field] == null ? [] : [[field, source[field]]])));
}

async function storedUnder(db: Db, providerId: number, keys: string[]): Promise<Map<string, Planned>> {
  const rows = await db.item.findMany({ where: { providerId, key: { in: keys } }, include: { body: true } });
  const planned = rows.map((row): Planned => {
    const content = contentOf({
      ...row,
      ...row.body,
      tags: fromJson(row.tags),
      attachments: fromJson(row.attachments),
      data: fromJson(row.data),
      publishedAt: row.publishedAt?.toISOString(),
    });
    const { key, read, starred } = row;
    const times = {
      receivedAt: row.receivedAt.getTime(),
      updatedAt: row.updatedAt.getTime(),
      importedAt: row.importedAt?.getTime(),
    };
    return { key, row, content, read, starred, ...times };
  });
  return new Map(planned.map((item) => [item.key, item]));
}

/** Works out, row by row, what becomes of the items under the keys of a batch. */
class Plan {
  constructor(
    readonly items: Map<string, Planned>,
    private readonly context: { target: Target; now: number; result: BatchResult },
  ) {}

  take(row: ExportedItem): void {
    const candidates = row.keys.flatMap((key) => this.items.get(key) ?? []);
    const same = candidates.find((stored) => isSameItem(row, stored, this.context.target));
    if (same) this.#merge(row, same);
    else this.#add(row);
  }

  #add(row: ExportedItem): void {
    const key = row.keys.find((key) => !this.items.has(key) && !(row.yieldsKey && key === row.item.key));
    if (key === undefined) {
      this.#skip(row, "Another item has its key. Give it a key of its own.");
      return;
    }
    const { now } = this.context;
    // An item from the future would stay at the top of every list, and never be purged.
    const receivedAt = Math.min(row.receivedAt ?? now, now);
    if (Math.max(row.receivedAt ?? 0, row.updatedAt ?? 0) > now) this.#remark(row, "future");
    if (key !== row.item.key) this.#remark(row, "otherKey");
    this.items.set(key, {
      key,
      item: { ...row.item, key },
      content: contentOf(row.item),
      receivedAt,
      updatedAt: row.isEdited ? now : Math.max(receivedAt, Math.min(row.updatedAt ?? receivedAt, now)),
      importedAt: row.receivedAt === undefined ? undefined : now,
      read: row.read,
      starred: row.starred,
    });
  }

  #merge(row: ExportedItem, stored: Planned): void {
    if ((stored.read && !row.read) || (stored.starred && !row.starred)) this.#remark(row, "marksKept");
    stored.read ||= row.read;
    stored.starred ||= row.starred;

    const decision = decide(row, stored);
    if (decision.action === "conflict") this.#skip(row, decision.cause);
    else if (decision.action === "outdated") this.#remark(row, "outdated");
    else if (decision.spared) this.#remark(row, "spared");
    if (decision.action === "update") this.#update(row, stored, decision.fields);

    const { receivedAt = stored.receivedAt } = row;
    if (receivedAt !== stored.receivedAt && !row.hasRoundedTimes) this.#remark(row, "timeKept");
  }

  /** Only the fields that differ are taken, so the others keep what an export leaves out, such as the original HTML. */
  #update(row: ExportedItem, stored: Planned, fields: ContentField[]): void {
    const changes = Object.fromEntries(fields.map((field) => [field, row.item[field]]));
    const merged = prepareMerged({ key: stored.key, ...stored.content, ...changes });
    if ("errors" in merged) {
      this.#skip(row, `With these changes, the item ${describeFields(merged.errors)}.`);
      return;
    }
    const { now } = this.context;
    // The update takes the time of receipt out of `data`, and later imports need that time to find the item.
    if (row.receivedAt !== undefined && wasImportedAsOrdinaryRow(row, stored)) {
      stored.receivedAt = Math.min(row.receivedAt, now);
      stored.importedAt = now;
    }
    const hadStory = Boolean(stored.item?.story ?? stored.row?.story);
    stored.item = merged.item;
    // An item that stood for no story, such as an alert, starts to only if it gets another link.
    if (!hadStory && !(fields.includes("url") && row.item.story)) stored.item.story = undefined;
    stored.content = contentOf(merged.received);
    const exportedAt = row.isEdited ? 0 : (row.updatedAt ?? 0);
    stored.updatedAt = exportedAt > stored.updatedAt ? Math.min(exportedAt, now) : now;
  }

  #remark({ line }: ExportedItem, remark: Remark): void {
    const { remarks } = this.context.result;
    remarks[remark] ??= [];
    remarks[remark].push(line);
  }

  #skip({ line }: ExportedItem, cause: string): void {
    this.context.result.problems.push({ line, cause });
  }
}

async function carryOut(tx: Transaction, target: Target, plan: Planned[], result: BatchResult): Promise<void> {
  const writes = plan.flatMap(({ item, row, receivedAt, updatedAt, importedAt, read, starred }): ItemWrite[] => {
    const history = {
      receivedAt: new Date(receivedAt),
      updatedAt: new Date(updatedAt),
      importedAt: importedAt === undefined ? null : new Date(importedAt),
      read,
      starred,
    };
    return item ? [{ item, before: row, history }] : [];
  });
  const newKeys = writes.filter(({ before }) => !before).map(({ item }) => item.key);
  await removeTombstones(tx.db, target.id, newKeys);
  await routeItems(tx, { provider: target, backfill: "all" }, await writeItems(tx, target.id, writes));

  const gaining = (mark: "read" | "starred"): number[] =>
    plan.flatMap((item) => (item.row && item[mark] && !item.row[mark] ? item.row.id : []));
  await markItems(tx, { ids: gaining("read"), read: true });
  await markItems(tx, { ids: gaining("starred"), starred: true });

  const changed = writes.flatMap(({ before }) => before?.id ?? []);
  result.stored += newKeys.length;
  result.updated += new Set([...changed, ...gaining("read"), ...gaining("starred")]).size;
}

/** Adds the items that the provider lacks. Of the others it adds the marks, and takes the content if that is newer. */
export async function restoreItems(tx: Transaction, target: Target, rows: ExportedItem[]): Promise<BatchResult> {
  const result: BatchResult = { stored: 0, updated: 0, problems: [], remarks: {} };
  for (const chunk of chunks(rows, ROWS_AT_ONCE)) {
    const keys = chunk.flatMap((row) => row.keys);
    const plan = new Plan(await storedUnder(tx.db, target.id, keys), { target, now: tx.now.getTime(), result });
    for (const row of chunk) plan.take(row);
    await carryOut(tx, target, [...plan.items.values()], result);
  }
  return result;
}
