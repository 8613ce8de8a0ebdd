// Reads an export in two passes. The first checks the file and copies its rows to a scratch file. The second takes them
// from there in the order of their old ids, so that items of one date keep their order in lists. Memory holds only a
// few numbers for each row.
import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { type ExportedItem, isSameProvider, isSameTime } from "../../intake/export-format";
import { storedKey } from "../../intake/prepare";
import { TOO_DEEP } from "../../intake/validate";
import { nestsDeeperThan } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { FileReading, ImportOptions } from "../../model/views";
import { noteSkipped } from "../skipped";
import { type FileRange, readRange, SpaceGuard } from "../spool";
import { ExportColumns, type ExportRow, type ParsedRow, type RowIdentity, wholeNumberIn } from "./columns";
import { exportSource } from "./source";

/** `reading` is complete once `items` has been gone through. `done` is the share of the rows so far, from 0 to 1. */
export type ExportFile = { reading: FileReading; items: Iterable<ExportedItem & { done: number }> };

/** `scratch` is an empty file to work in, and its folder. `provider` is the one that the items go to. */
export type ExportJob = {
  file: FileRange;
  scratch: { fd: number; folder: string };
  options: ImportOptions;
  provider: { id: number; name: string };
};

/** How a row stands to the others that have its key. */
type Claim = { repeatsLine?: number; yieldsKey: boolean; needsOtherKey: boolean; isAmbiguous: boolean };
type Claimant = RowIdentity & { index: number; line: number };

const NO_ID = Number.MAX_SAFE_INTEGER;

function keyOf({ values }: ExportRow): string {
  return String(values.key ?? "");
}

function digestOf(key: string): number {
  return hash("sha1", key, "buffer").readUIntBE(0, 6);
}

/** The rows of a file, on disk, by their position in it. */
class RowFile {
  readonly #ends: number[] = [];
  readonly #ids: number[] = [];
  readonly #keyDigests: number[] = [];

  constructor(
    private readonly fd: number,
    private readonly space: SpaceGuard,
  ) {}

  add(row: ExportRow): void {
    const bytes = Buffer.from(JSON.stringify(row));
    const end = (this.#ends.at(-1) ?? 0) + bytes.length;
    this.space.check(end, bytes.length);
    writeFileSync(this.fd, bytes);
    this.#ends.push(end);
    this.#ids.push(wholeNumberIn(row.values.id) ?? NO_ID);
    this.#keyDigests.push(digestOf(keyOf(row)));
  }

  get(index: number): ExportRow {
    const start = this.#ends[index - 1] ?? 0;
    return JSON.parse(readRange({ fd: this.fd, start, size: (this.#ends[index] ?? 0) - start }).toString());
  }

  /** An export lists the newest first, so rows without an id are taken from the last one up. */
  oldestFirst(): Uint32Array {
    return this.#sorted((one, other) => (this.#ids[one] ?? 0) - (this.#ids[other] ?? 0) || other - one);
  }

  /** Yields each group of two or more rows whose keys have the same digest. */
  *alikeInKey(): Generator<number[]> {
    const digests = this.#keyDigests;
    let group: number[] = [];
    for (const index of this.#sorted((one, other) => (digests[one] ?? 0) - (digests[other] ?? 0) || one - other)) {
      if (digests[index] !== digests[group[0] ?? index]) {
        if (group.length > 1) yield group;
        group = [];
      }
      group.push(index);
    }
    if (group.length > 1) yield group;
  }

  #sorted(compare: (one: number, other: number) => number): Uint32Array {
    return Uint32Array.from(this.#ends.keys()).sort(compare);
  }
}

/** Settles which of the rows with one key has the first claim to it: the target's own, or else the oldest. */
function settleClaims(claimants: Claimant[], target: ExportJob["provider"], claims: Map<number, Claim>): void {
  // A provider has a key once, so a second row from it is a repeat. Without a provider's id, the item's id must do.
  const byOrigin = new Map<string, Claimant>();
  for (const row of claimants.toSorted((one, other) => (other.updatedAt ?? 0) - (one.updatedAt ?? 0))) {
    const origin = JSON.stringify([row.provider.name, row.provider.id ?? row.id]);
    const repeatsLine = byOrigin.get(origin)?.line;
    if (repeatsLine) claims.set(row.index, { repeatsLine, yieldsKey: true, needsOtherKey: true, isAmbiguous: false });
    else byOrigin.set(origin, row);
  }

  const isOwn = ({ provider }: Claimant): boolean => isSameProvider(provider, target);
  const rows = [...byOrigin.values()].sort(
    (one, other) => Number(isOwn(other)) - Number(isOwn(one)) || (one.id ?? NO_ID) - (other.id ?? NO_ID),
  );
  const isAmbiguous = rows.filter(isOwn).length > 1;
  // A copy of one of the target's own items is that item. Other rows of one time could be told apart by nothing else.
  const holdsOwnItem = rows[0] && isOwn(rows[0]) && rows[0].provider.id !== undefined;
  for (const [position, row] of rows.entries()) {
    const twin = rows.findIndex((other) => isSameTime(other.receivedAt ?? 0, row.receivedAt ?? 0, row.hasRoundedTimes));
    const needsOtherKey = twin < position && !(twin === 0 && holdsOwnItem);
    if (position || isAmbiguous) claims.set(row.index, { yieldsKey: position > 0, needsOtherKey, isAmbiguous });
  }
}

function claimsIn(rows: RowFile, columns: ExportColumns, target: ExportJob["provider"]): Map<number, Claim> {
  const claims = new Map<number, Claim>();
  for (const indexes of rows.alikeInKey()) {
    const byKey = new Map<string, Claimant[]>();
    for (const index of indexes) {
      const row = rows.get(index);
      const claimants = byKey.get(keyOf(row)) ?? [];
      claimants.push({ ...columns.identify(row), index, line: row.line });
      if (keyOf(row)) byKey.set(keyOf(row), claimants);
    }
    for (const claimants of byKey.values()) settleClaims(claimants, target, claims);
  }
  return claims;
}

/** The keys for an item whose own is taken. Its old id makes them the same in every export, whatever is renamed. */
function otherKeysOf({ item, provider, receivedAt = 0 }: ParsedRow, id: number | undefined): string[] {
  const key = `${item.key}#${id ?? provider.id ?? provider.name ?? ""}`;
  return [key, `${key}@${receivedAt}`].map(storedKey);
}

/** Goes through the whole file once, so that whatever would refuse it does so before the first item is given. */
export async function openExportFile({ file, scratch, options, provider }: ExportJob): Promise<ExportFile | undefined> {
  const source = await exportSource(file, options);
  if (!source) return undefined;
  const { format, encoding, separator } = source;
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
  const rows = new RowFile(scratch.fd, new SpaceGuard(scratch.folder));
  /** The keys that an earlier import into another provider has made. No other row may be given one of these. */
  const madeKeys = new Set<string>();

  for await (const found of source.rows()) {
    if ("cause" in found) noteSkipped(reading, found);
    else if (found.cells.some(([, value]) => nestsDeeperThan(value, LIMITS.nesting)))
      noteSkipped(reading, { line: found.line, cause: `The row ${TOO_DEEP}.` });
    else {
      const row = columns.see(found);
      rows.add(row);
      if (/#\d+$/.test(keyOf(row)) && !isSameProvider(columns.identify(row).provider, provider))
        madeKeys.add(keyOf(row));
    }
  }
  reading.notes = [...source.notes, ...columns.settle()];
  reading.columns = columns.mapping;
  const claims = claimsIn(rows, columns, provider);

  function* items(): Generator<ExportedItem & { done: number }> {
    const order = rows.oldestFirst();
    for (const [position, index] of order.entries()) {
      const row = rows.get(index);
      const claim = claims.get(index);
      const parsed = claim?.repeatsLine
        ? { cause: `It has the same key as line ${claim.repeatsLine}.` }
        : columns.read(row);
      if ("cause" in parsed) {
        noteSkipped(reading, { line: row.line, cause: parsed.cause });
        continue;
      }
      const otherKeys = otherKeysOf(parsed, wholeNumberIn(row.values.id)).filter((key) => !madeKeys.has(key));
      reading.total++;
      yield {
        ...parsed,
        // If two providers of the file go by the target's name, then neither is known to be the target.
        provider: claim?.isAmbiguous ? {} : parsed.provider,
        keys: claim?.needsOtherKey ? otherKeys : [parsed.item.key, ...otherKeys],
        yieldsKey: claim?.yieldsKey ?? false,
        done: (position + 1) / order.length,
      };
    }
  }
  return { reading, items: items() };
}
