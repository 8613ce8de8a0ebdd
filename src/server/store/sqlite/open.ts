// The SQLite implementation of the interfaces in db.ts.
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import type Database from "better-sqlite3";
import { AppError, messageOf } from "../../model/errors";
import { type Connection, type Db, type Dialect, extendClient, type LastId, NO_TIME_LIMIT, sql } from "../db";
import { PrismaClient } from "../generated/sqlite/client";
import { connect, isBusy } from "./connect";
import { dataTermSql, findItems, fullTextSql, updateIndex } from "./search";
import { statementsOn } from "./statements";

const MAX_IDLE_WAL_BYTES = 16 * 1024 * 1024;
const PAGES_RECLAIMED_AT_ONCE = 1000;

/**
 * Messages for the owner, keyed by the text of SQLite's error, because Prisma does not pass the error code on. SQLite
 * reports an exceeded quota or file size limit as an I/O error.
 */
const DISK_ERRORS = {
  "database or disk is full": "The disk that holds the data folder is full. Free some space; no restart is needed.",
  "disk I/O error":
    "The disk that holds the data folder reported an I/O error. It may be full, over a quota, or failing.",
};

function lastIds(db: Db): Promise<LastId[]> {
  return db.query(sql`SELECT name AS "table", seq AS id FROM sqlite_sequence`);
}

async function setLastId(db: Db, { table, id }: LastId): Promise<void> {
  await db.execute(sql`DELETE FROM sqlite_sequence WHERE name = ${table}`);
  await db.execute(sql`INSERT INTO sqlite_sequence VALUES (${table}, ${id})`);
}

const SQLITE: Dialect = {
  findItems,
  updateIndex,
  fullTextSql,
  dataTermSql,
  lastIds,
  setLastId,
  liveNodes: async () => [],
};

function translateDiskError(error: unknown): unknown {
  if (error instanceof AppError) return error;
  for (const [sqliteText, message] of Object.entries(DISK_ERRORS)) {
    if (messageOf(error).includes(sqliteText)) return new AppError("disk", message);
  }
  return error;
}

/**
 * Returns some free pages to the file system. The result is true if the caller should call again.
 *
 * It uses a separate connection, because `incremental_vacuum` must be stepped through to its end, which Prisma does not
 * do. That connection never waits for a lock: the lock's holder may be the writer on this same thread, which could not
 * release it during the wait.
 */
function reclaimSpace(file: string): boolean {
  using database = connect(file, { timeout: 0 });
  try {
    const freePages = (): number => Number(database.pragma("freelist_count", { simple: true }));
    const before = freePages();
    database.exec(`PRAGMA incremental_vacuum(${PAGES_RECLAIMED_AT_ONCE})`);
    const after = freePages();
    if (after > 0 && after < before) return true;
    database.pragma("wal_checkpoint(TRUNCATE)");
    return false;
  } catch (error) {
    if (isBusy(error)) return true;
    throw error;
  }
}

export async function openSqlite(file: string, { readonly }: { readonly: boolean }): Promise<Connection> {
  // Prisma's adapter is connected here, and not by Prisma, so that pragmas and raw SQL can use the same connection.
  const factory = new PrismaBetterSqlite3({ url: file, readonly, fileMustExist: true });
  const adapter = await factory.connect();
  const database = (adapter as unknown as { client: Database.Database }).client;
  // In WAL mode, only FULL syncs every commit to disk. An acknowledged write needs that to survive a power cut.
  if (!readonly) database.pragma("synchronous = FULL");
  // The write-ahead log grows during a long read. Without a limit, the file would never shrink again.
  database.pragma(`journal_size_limit = ${MAX_IDLE_WAL_BYTES}`);
  // A negative size is in kilobytes. The operating system caches the rest, in memory that it can take back when needed.
  database.pragma("cache_size = -4000");
  database.pragma("temp_store = MEMORY");

  const prisma = new PrismaClient({ adapter: Object.assign(factory, { connect: async () => adapter }) });
  await prisma.$connect();
  const statements = statementsOn(database);
  const toDb = (client: object): Db => extendClient(client, statements, SQLITE);
  const db = toDb(prisma);
  return {
    db,
    transaction: (work) =>
      prisma.$transaction(async (client) => {
        // This statement deletes nothing, but takes the write lock before anything is read. Another process, such as a
        // command, may hold that lock, and SQLite waits for it only in a transaction that has not read yet.
        await statements.execute(sql`DELETE FROM "Setting" WHERE 0 = 1`);
        return work(toDb(client));
      }, NO_TIME_LIMIT),
    // A reader thread runs one read at a time, so a plain BEGIN is enough, without the overhead of `$transaction`.
    async snapshot<Result>(work: (db: Db) => Promise<Result>): Promise<Result> {
      database.exec("BEGIN");
      try {
        return await work(db);
      } finally {
        if (database.inTransaction) database.exec("ROLLBACK");
      }
    },
    reclaimSpace: () => reclaimSpace(file),
    translateError: translateDiskError,
    close: () => prisma.$disconnect(),
  };
}
