// Reads one of the app's own exports, which may be too large for memory, in two passes. The first pass checks the file
// and copies its rows to a scratch file. The second reads them back in the order of their original ids, so that items
// with the same date keep their order in lists. Only a few numbers for each row are held in memory.
//
// An export may hold the items of many providers, but all are imported into one provider, the target. Keys are unique
// only within a provider, so rows may collide. This file also decides which row keeps such a key.
import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { type ExportedItem, isSameProvider, isSameTime } from "../../intake/export-format";
import { storedKey } from "../../intake/prepare";
import { TOO_DEEP } from "../../intake/validate";
import { nestsDeeperThan } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { FileReading, ImportOptions } from "../../model/views";
import { recordSkipped } from "../errors";
import { type FileRange, readRange, SpaceGuard } from "../spool";
import { ExportColumns, type ExportRow, type ParsedRow, parseExportedId, type RowIdentity } from "./columns";
import { exportRowReader } from "./rows";

type TargetProvider = { id: number; name: string };

export type ExportJob = {
  file: FileRange;
  /** An empty, open file that the import may write to, and the folder that it is in. */
  scratch: { fd: number; folder: string };
  options: ImportOptions;
  /** The provider that the items are imported into. */
  provider: TargetProvider;
};

export type ExportFile = {
  /** The report on the file. Its counts and problems are filled in while `items` is being iterated. */
  reading: FileReading;
  /** `progress` is the share of the rows that have been read, from 0 to 1. */
  items: Iterable<ExportedItem & { progress: number }>;
};

/** What to do with a row that shares its key with other rows of the file. */
type KeyConflict = {
  /** If set, the row is skipped, because it is a duplicate of the row on this line. */
  duplicateOfLine?: number;
  /** Another row has priority for the key. */
  isKeyTakenByOtherRow: boolean;
  /** The row must not be stored under the shared key even if that is free, but only under one such as `key#id`. */
  needsFallbackKey: boolean;
  /**
   * Several of the rows with this key seem to come from the provider that is being imported into, because their
   * providers share its name. None of them is then treated as coming from it.
   */
  isProviderAmbiguous: boolean;
};

type ConflictingRow = RowIdentity & { index: number; line: number };

/** Stands in for a missing id, so that such a row sorts after all rows that have one. */
const NO_ID = Number.MAX_SAFE_INTEGER;

function keyOf({ values }: ExportRow): string {
  return String(values.key ?? "");
}

/** Hashes a key to 48 bits, which fit in a number and take far less memory than the key. */
function hashKey(key: string): number {
  return hash("sha1", key, "buffer").readUIntBE(0, 6);
}

/** Keeps an export's rows in the scratch file. A row is addressed by its index, which is its position in the export. */
class ScratchRows {
  readonly #endOffsets: number[] = [];
  readonly #ids: number[] = [];
  readonly #keyHashes: number[] = [];

  constructor(
    private readonly fd: number,
    private readonly space: SpaceGuard,
  ) {}

  add(row: ExportRow): void {
    const bytes = Buffer.from(JSON.stringify(row));
    const end = (this.#endOffsets.at(-1) ?? 0) + bytes.length;
    this.space.check(end, bytes.length);
    writeFileSync(this.fd, bytes);
    this.#endOffsets.push(end);
    this.#ids.push(parseExportedId(row.values.id) ?? NO_ID);
    this.#keyHashes.push(hashKey(keyOf(row)));
  }

  get(index: number): ExportRow {
    const start = this.#endOffsets[index - 1] ?? 0;
    const end = this.#endOffsets[index] ?? 0;
    return JSON.parse(readRange({ fd: this.fd, start, size: end - start }).toString());
  }

  /**
   * Returns the rows' indexes in order of item id. Rows without an id come last, and in the reverse of their order in
   * the file, because an export lists the newest item first.
   */
  indexesOldestFirst(): Uint32Array {
    const ids = this.#ids;
    return this.#sortedIndexes((one, other) => (ids[one] ?? 0) - (ids[other] ?? 0) || other - one);
  }

  /** Yields the indexes of each group of two or more rows whose keys have the same hash. */
  *groupsWithSameKeyHash(): Generator<number[]> {
    const hashes = this.#keyHashes;
    const indexes = this.#sortedIndexes((one, other) => (hashes[one] ?? 0) - (hashes[other] ?? 0) || one - other);
    let group: number[] = [];
    for (const index of indexes) {
      if (hashes[index] !== hashes[group[0] ?? index]) {
        if (group.length > 1) yield group;
        group = [];
      }
      group.push(index);
    }
    if (group.length > 1) yield group;
  }

  #sortedIndexes(compare: (one: number, other: number) => number): Uint32Array {
    return Uint32Array.from(this.#endOffsets.keys()).sort(compare);
  }
}

/**
 * Of several rows with one key, returns the most recently updated row from each provider. A key is unique within a
 * provider, so the other rows are duplicates, and are recorded as such in `conflicts`.
 */
function dropDuplicates(rows: ConflictingRow[], conflicts: Map<number, KeyConflict>): ConflictingRow[] {
  const rowByOrigin = new Map<string, ConflictingRow>();
  const newestFirst = rows.toSorted((one, other) => (other.updatedAt ?? 0) - (one.updatedAt ?? 0));
  for (const row of newestFirst) {
    // Two rows are duplicates if their providers have the same name and id. If the export has no provider ids, the
    // items' ids must match instead, because different providers may share a name.
    const origin = JSON.stringify([row.provider.name, row.provider.id ?? row.id]);
    const duplicateOfLine = rowByOrigin.get(origin)?.line;
    if (duplicateOfLine) {
      conflicts.set(row.index, {
        duplicateOfLine,
        isKeyTakenByOtherRow: true,
        needsFallbackKey: true,
        isProviderAmbiguous: false,
      });
    } else {
      rowByOrigin.set(origin, row);
    }
  }
  return [...rowByOrigin.values()];
}

/**
 * Decides which of several rows with one key has priority for it, and records the outcome in `conflicts`. A row that
 * was exported from the target provider comes first, and after that the row with the lowest id.
 */
function resolveConflict(
  rowsWithKey: ConflictingRow[],
  target: TargetProvider,
  conflicts: Map<number, KeyConflict>,
): void {
  const isFromTarget = ({ provider }: ConflictingRow): boolean => isSameProvider(provider, target);
  const rows = dropDuplicates(rowsWithKey, conflicts).sort(
    (one, other) => Number(isFromTarget(other)) - Number(isFromTarget(one)) || (one.id ?? NO_ID) - (other.id ?? NO_ID),
  );
  const isProviderAmbiguous = rows.filter(isFromTarget).length > 1;
  const [first] = rows;
  const isFirstCertainlyFromTarget = first && isFromTarget(first) && first.provider.id !== undefined;

  for (const [position, row] of rows.entries()) {
    // The store recognises an item by its key and its `receivedAt`. A row with the same `receivedAt` as a row of higher
    // priority would be mistaken for that row, so it needs another key. The exception is when the other row is the
    // first, and its provider id shows that it came from the target. This row is then a copy of the target's own item,
    // and should be recognised as the same.
    const firstWithSameTime = rows.findIndex((other) =>
      isSameTime(other.receivedAt ?? 0, row.receivedAt ?? 0, row.hasRoundedTimes),
    );
    const isCopyOfTargetItem = firstWithSameTime === 0 && isFirstCertainlyFromTarget;
    const needsFallbackKey = firstWithSameTime < position && !isCopyOfTargetItem;
    const isKeyTakenByOtherRow = position > 0;
    if (isKeyTakenByOtherRow || isProviderAmbiguous)
      conflicts.set(row.index, { isKeyTakenByOtherRow, needsFallbackKey, isProviderAmbiguous });
  }
}

/** Returns the key conflicts by row index. A row that needs no special handling has no entry. */
function findKeyConflicts(rows: ScratchRows, columns: ExportColumns, target: TargetProvider): Map<number, KeyConflict> {
  const conflicts = new Map<number, KeyConflict>();
  for (const indexes of rows.groupsWithSameKeyHash()) {
    // Different keys can have the same hash, so the group is split by the real keys.
    const rowsByKey = new Map<string, ConflictingRow[]>();
    for (const index of indexes) {
      const row = rows.get(index);
      const key = keyOf(row);
      if (!key) continue;
      const rowsWithKey = rowsByKey.get(key) ?? [];
      rowsWithKey.push({ ...columns.identify(row), index, line: row.line });
      rowsByKey.set(key, rowsWithKey);
    }
    for (const rowsWithKey of rowsByKey.values()) resolveConflict(rowsWithKey, target, conflicts);
  }
  return conflicts;
}

/**
 * Returns the keys to try if another item already has this item's key: `key#id`, and then `key#id@receivedAt`. The id
 * is the item's id in the export, so importing the item again, from this export or a later one, finds the same keys. If
 * the file has no ids, the provider's id or name is used instead.
 */
function fallbackKeysOf({ item, provider, receivedAt = 0 }: ParsedRow, id: number | undefined): string[] {
  const key = `${item.key}#${id ?? provider.id ?? provider.name ?? ""}`;
  return [key, `${key}@${receivedAt}`].map(storedKey);
}

/**
 * Opens an export for import, or returns undefined if the file is not an export. The first pass is complete when it
 * returns, so any error that rejects the whole file is thrown before the first item is produced.
 */
export async function openExportFile({ file, scratch, options, provider }: ExportJob): Promise<ExportFile | undefined> {
  const reader = await exportRowReader(file, options);
  if (!reader) return undefined;
  const { format, encoding, separator } = reader;
  const reading: FileReading = {
    format,
    encoding,
    separator,
    isExport: true,
    columns: [],
    notes: [],
    total: 0,
    skipped: 0,
    problems: [],
  };
  const columns = new ExportColumns(format, options);
  const rows = new ScratchRows(scratch.fd, new SpaceGuard(scratch.folder));
  // Keys such as `abc#12`, in rows that come from a provider other than the target. An earlier import may have made
  // them as fallback keys. They stay with their rows, so a row with the key `abc` and the id 12 may not use that one.
  const reservedKeys = new Set<string>();

  for await (const fileRow of reader.rows()) {
    if ("cause" in fileRow) {
      recordSkipped(reading, fileRow);
    } else if (fileRow.cells.some(([, value]) => nestsDeeperThan(value, LIMITS.nesting))) {
      recordSkipped(reading, { line: fileRow.line, cause: `The row ${TOO_DEEP}.` });
    } else {
      const row = columns.observe(fileRow);
      rows.add(row);
      const key = keyOf(row);
      if (/#\d+$/.test(key) && !isSameProvider(columns.identify(row).provider, provider)) reservedKeys.add(key);
    }
  }
  reading.notes = [...reader.notes, ...columns.finishObserving()];
  reading.columns = columns.targets;
  const conflicts = findKeyConflicts(rows, columns, provider);

  function* secondPass(): Generator<ExportedItem & { progress: number }> {
    const indexes = rows.indexesOldestFirst();
    for (const [position, index] of indexes.entries()) {
      const row = rows.get(index);
      const conflict = conflicts.get(index);
      const parsed = conflict?.duplicateOfLine
        ? { cause: `It has the same key as line ${conflict.duplicateOfLine}.` }
        : columns.read(row);
      if ("cause" in parsed) {
        recordSkipped(reading, { line: row.line, cause: parsed.cause });
        continue;
      }
      const originalId = parseExportedId(row.values.id);
      const fallbackKeys = fallbackKeysOf(parsed, originalId).filter((key) => !reservedKeys.has(key));
      reading.total++;
      yield {
        ...parsed,
        provider: conflict?.isProviderAmbiguous ? {} : parsed.provider,
        keys: conflict?.needsFallbackKey ? fallbackKeys : [parsed.item.key, ...fallbackKeys],
        isKeyTakenByOtherRow: conflict?.isKeyTakenByOtherRow ?? false,
        progress: (position + 1) / indexes.length,
      };
    }
  }
  return { reading, items: secondPass() };
}
