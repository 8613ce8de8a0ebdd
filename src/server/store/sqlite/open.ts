import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import type Database from "better-sqlite3";
import { type Db, extendClient, sql } from "../db";
import { type Connection, type Dialect, NO_TIME_LIMIT } from "../dialect";
import { PrismaClient } from "../generated/sqlite/client";
import { explainDiskFailure } from "./disk-failure";
import { find } from "./find";
import { lastIds, setLastId } from "./ids";
import { reclaimSpace } from "./reclaim";
import { comparesData, hasWords, updateIndex } from "./search";
import { statementsOn } from "./statements";

const WAL_BYTES = 16 * 1024 * 1024;

const SQLITE: Dialect = { find, updateIndex, hasWords, comparesData, lastIds, setLastId, liveNodes: async () => [] };

export async function openSqlite(file: string, { readonly }: { readonly: boolean }): Promise<Connection> {
  const factory = new PrismaBetterSqlite3({ url: file, readonly, fileMustExist: true });
  const adapter = await factory.connect();
  const database = (adapter as unknown as { client: Database.Database }).client;
  // In WAL mode only FULL syncs each commit, which is what carries an acknowledged write through a power cut.
  if (!readonly) database.pragma("synchronous = FULL");
  // The log grows while a long read holds it, and would otherwise keep that size.
  database.pragma(`journal_size_limit = ${WAL_BYTES}`);
  // In kilobytes. The operating system keeps the rest, and can take that back.
  database.pragma("cache_size = -4000");
  database.pragma("temp_store = MEMORY");

  const prisma = new PrismaClient({ adapter: Object.assign(factory, { connect: async () => adapter }) });
  await prisma.$connect();
  const statements = statementsOn(database);
  const extend = (client: object): Db => extendClient(client, statements, SQLITE);
  const db = extend(prisma);
  return {
    db,
    transaction: (work) =>
      prisma.$transaction(async (client) => {
        // SQLite waits for another process's write, such as a command's, only in a transaction that has not read yet.
        await statements.execute(sql`DELETE FROM "Setting" WHERE 0 = 1`);
        return work(extend(client));
      }, NO_TIME_LIMIT),
    // A reading thread has one read under way at a time, so it needs none of Prisma's bookkeeping.
    async snapshot<Result>(work: (db: Db) => Promise<Result>): Promise<Result> {
      database.exec("BEGIN");
      try {
        return await work(db);
      } finally {
        if (database.inTransaction) database.exec("ROLLBACK");
      }
    },
    reclaimSpace: () => reclaimSpace(file),
    explain: explainDiskFailure,
    close: () => prisma.$disconnect(),
  };
}
