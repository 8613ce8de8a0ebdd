import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import type Database from "better-sqlite3";
import { type Db, extendClient } from "../db";
import { type Connection, type Dialect, NO_TIME_LIMIT } from "../dialect";
import { PrismaClient } from "../generated/sqlite/client";
import { find } from "./find";
import { comparesData, hasWords, updateIndex } from "./search";
import { statementsOn } from "./statements";

const WAL_BYTES = 16 * 1024 * 1024;

const SQLITE: Dialect = { find, updateIndex, hasWords, comparesData };

export async function openSqlite(file: string, { readonly }: { readonly: boolean }): Promise<Connection> {
  const factory = new PrismaBetterSqlite3({ url: file, readonly, fileMustExist: true });
  const adapter = await factory.connect();
  const database = (adapter as unknown as { client: Database.Database }).client;
  // In WAL mode only FULL syncs each commit, which is what carries an acknowledged write through a power cut.
  if (!readonly) database.pragma("synchronous = FULL");
  // The log grows while a long read holds it, and would otherwise keep that size.
  database.pragma(`journal_size_limit = ${WAL_BYTES}`);
  database.pragma("temp_store = MEMORY");

  const prisma = new PrismaClient({ adapter: Object.assign(factory, { connect: async () => adapter }) });
  await prisma.$connect();
  const statements = statementsOn(database);
  const extend = (client: object): Db => extendClient(client, statements, SQLITE);
  return {
    db: extend(prisma),
    transaction: (work) =>
      prisma.$transaction((client) => {
        // SQLite waits for another process's write, such as a command's, only in a transaction that has not read yet.
        database.exec('DELETE FROM "Setting" WHERE false');
        return work(extend(client));
      }, NO_TIME_LIMIT),
    close: () => prisma.$disconnect(),
  };
}
