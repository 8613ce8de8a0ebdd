// Copies all the tables of one store into another, through the Prisma models that both databases share. Both stores
// must therefore have the latest schema. to-postgres.ts uses this for `infoagg move-to`.
import { hash } from "node:crypto";
import type { ItemWords } from "@/common/words";
import { AppError } from "../../model/errors";
import { type Connection, type Db, type Rows, sql } from "../db";
import { withoutNul } from "../postgres/client";
import { storedWords } from "../reads/items";

type ModelName = Uncapitalize<Rows.Prisma.ModelName>;
type PrimaryKey = [first: string, second?: string];
export type AnyRow = Record<string, unknown>;

export type CopyProgress = { step: "Copying" | "Indexing" | "Verifying"; done: number; total: number };
export type ProgressListener = (progress: CopyProgress) => void;
/** The number of rows that were copied, for each table. */
export type Copied = Record<ModelName, number>;

/** The methods that all Prisma models have, without the types of their columns. */
type AnyModel = {
  count(): Promise<number>;
  findMany(query: object): Promise<AnyRow[]>;
  createMany(rows: { data: AnyRow[] }): Promise<unknown>;
};

/** Each table is listed after the tables that its foreign keys refer to, and the tables are copied in this order. */
const PRIMARY_KEYS: Record<ModelName, PrimaryKey> = {
  setting: ["key"],
  login: ["id"],
  registration: ["pluginId"],
  folder: ["id"],
  provider: ["id"],
  token: ["id"],
  run: ["id"],
  tally: ["providerId"],
  icon: ["providerId"],
  tombstone: ["providerId", "key"],
  item: ["id"],
  itemBody: ["itemId"],
  dashboard: ["id"],
  display: ["id"],
  mapping: ["id"],
  delivery: ["id"],
  alerted: ["displayId", "story"],
  event: ["id"],
  undo: ["id"],
  trash: ["id"],
  trashedItem: ["itemId"],
};

const TABLES = Object.keys(PRIMARY_KEYS) as ModelName[];

/** This is small enough that a page of the largest items still fits in memory. */
export const ROWS_PER_PAGE = 200;

/**
 * Calls `copy` with a snapshot of the source and a transaction on the target, and then closes both connections. If it
 * fails, the target stays as it was.
 */
export async function copyAtomically<Result>(
  source: Connection,
  target: Connection,
  copy: (from: Db, to: Db) => Promise<Result>,
): Promise<Result> {
  let result: Result | undefined;
  try {
    await source.snapshot((from) =>
      target.transaction(async (to) => {
        result = await copy(from, to);
        return [];
      }),
    );
    return result as Result;
  } catch (error) {
    throw target.translateError(source.translateError(error));
  } finally {
    await Promise.all([source.close(), target.close()]);
  }
}

/**
 * Lets the current PostgreSQL transaction stay idle for any length of time. It would normally be ended after a few idle
 * seconds, but a copy has to wait for the other database, however slow that is.
 */
export function disableIdleTimeout(postgres: Db): Promise<unknown> {
  return postgres.execute(sql`SET LOCAL idle_in_transaction_session_timeout = 0`);
}

/** Copies the highest id that each table has assigned, so that the target never reuses the id of a deleted row. */
export async function copyLastIds(from: Db, to: Db): Promise<void> {
  const lastIds = await from.dialect.lastIds(from);
  for (const lastId of lastIds) await to.dialect.setLastId(to, lastId);
}

function modelOf(db: Db, table: ModelName): AnyModel {
  return db[table] as unknown as AnyModel;
}

/** Returns a Prisma filter for the rows that come after `last` in the order of a primary key. */
function whereAfter(last: AnyRow, [first, second]: PrimaryKey): object {
  const firstIsGreater = { [first]: { gt: last[first] } };
  if (!second) return firstIsGreater;
  return { [first]: { gte: last[first] }, OR: [firstIsGreater, { [second]: { gt: last[second] } }] };
}

/** Reads a whole table in pages, in the order of its primary key. */
async function* pagesOf(db: Db, table: ModelName, include?: object): AsyncGenerator<AnyRow[]> {
  const orderBy = PRIMARY_KEYS[table].map((column) => ({ [column as string]: "asc" }));
  let where = {};
  while (true) {
    const rows = await modelOf(db, table).findMany({ where, orderBy, include, take: ROWS_PER_PAGE });
    const last = rows.at(-1);
    if (!last) return;
    yield rows;
    where = whereAfter(last, PRIMARY_KEYS[table]);
  }
}

/**
 * Returns the sum of the rows' hashes. A sum does not depend on the rows' order, which matters because the databases
 * sort text differently. NUL characters are ignored, since PostgreSQL cannot store them.
 */
function checksumOf(rows: AnyRow[]): bigint {
  let sum = 0n;
  for (const row of rows) {
    const json = JSON.stringify(row, (_, value) => withoutNul(value));
    sum += BigInt(`0x${hash("sha1", json)}`);
  }
  return sum;
}

/** Returns a function that is called with each finished page of a step, and reports the progress so far. */
function trackProgress(report: ProgressListener, step: CopyProgress["step"], total: number): (page: AnyRow[]) => void {
  let done = 0;
  return (page) => {
    done += page.length;
    report({ step, done, total });
  };
}

/** Builds the target's full-text index from the source's items. The index itself differs between the databases. */
async function buildIndex(from: Db, to: Db, onPage: (page: AnyRow[]) => void): Promise<void> {
  for await (const page of pagesOf(from, "item", { body: true })) {
    const items = page as (Rows.Item & { body: Rows.ItemBody | null })[];
    const entries = items.map((item): [number, ItemWords] => [item.id, storedWords(item)]);
    await to.dialect.updateIndex(to, [], entries);
    onPage(page);
  }
}

/** Copies every row with its id. Then it reads the copy back, and throws if any table differs from the original. */
export async function copyStore(from: Db, to: Db, report: ProgressListener = () => {}): Promise<Copied> {
  const rowCounts = {} as Copied;
  for (const table of TABLES) rowCounts[table] = await modelOf(from, table).count();
  const total = Object.values(rowCounts).reduce((sum, count) => sum + count);

  const checksums = new Map<ModelName, bigint>();
  const onCopied = trackProgress(report, "Copying", total);
  for (const table of TABLES) {
    let checksum = 0n;
    for await (const page of pagesOf(from, table)) {
      await modelOf(to, table).createMany({ data: page });
      checksum += checksumOf(page);
      onCopied(page);
    }
    checksums.set(table, checksum);
  }
  await copyLastIds(from, to);
  await buildIndex(from, to, trackProgress(report, "Indexing", rowCounts.item));

  const onVerified = trackProgress(report, "Verifying", total);
  for (const table of TABLES) {
    let checksum = 0n;
    for await (const page of pagesOf(to, table)) {
      checksum += checksumOf(page);
      onVerified(page);
    }
    if (checksum !== checksums.get(table)) {
      throw new AppError("conflict", `The copy of the table ${table} differs from the original, and was undone.`);
    }
  }
  return rowCounts;
}
