// The PostgreSQL implementation of the interfaces in db.ts.
import { PrismaPg } from "@prisma/adapter-pg";
import type { BusEvent } from "../../model/bus-event";
import { chunks } from "../../model/chunks";
import { findItemsSql } from "../condition";
import {
  type Connection,
  columnList,
  type Db,
  type Dialect,
  extendClient,
  type LastId,
  NO_TIME_LIMIT,
  raw,
  type Sql,
  type Statements,
  sql,
  valueList,
} from "../db";
import { type Prisma, PrismaClient } from "../generated/postgresql/client";
import { connectClient, createPool, LOCKS, translateConnectionError } from "./client";
import { addJobs } from "./job-statements";
import { dataTermSql, fullTextSql, updateIndex } from "./search";
import { liveNodes, notifyBusEvents } from "./session";

/** An `INSERT` of many rows is split so that no statement has more parameters than this. */
const MAX_PARAMETERS = 30_000;

function lastIds(db: Db): Promise<LastId[]> {
  return db.query(sql`SELECT left(sequencename, -length('_id_seq')) AS "table", last_value AS id FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL`);
}

/**
 * Sets the sequence from which a table takes its ids. SQLite also reports a last id for tables whose primary key is
 * another table's id, such as ItemBody. In PostgreSQL those have no sequence and need none, so this does nothing for
 * them.
 */
function setLastId(db: Db, { table, id }: LastId): Promise<unknown> {
  const sequence = `${table}_id_seq`;
  return db.execute(sql`SELECT setval(to_regclass(quote_ident(${sequence})), ${id}) WHERE ${id}::bigint > 0`);
}

const POSTGRES: Dialect = {
  findItems: (db, request) => db.query(findItemsSql(request, POSTGRES)),
  updateIndex,
  fullTextSql,
  dataTermSql,
  liveNodes,
  lastIds,
  setLastId,
};

function statementsOn(client: Prisma.TransactionClient): Statements {
  async function query<Row>(statement: Sql): Promise<Row[]> {
    const rows = await client.$queryRaw<Record<string, unknown>[]>(statement);
    for (const row of rows) {
      for (const name in row) {
        if (typeof row[name] === "bigint") row[name] = Number(row[name]);
      }
    }
    return rows as Row[];
  }

  async function insert(table: string, rows: object[], key: string): Promise<number[]> {
    const [first = {}] = rows;
    const rowsPerStatement = Math.floor(MAX_PARAMETERS / (Object.keys(first).length || 1));
    const keys: number[] = [];
    for (const chunk of chunks(rows, rowsPerStatement)) {
      const inserted = await query<{ key: number }>(sql`
        INSERT INTO ${raw(`"${table}" (${columnList(first)})`)} VALUES ${valueList(chunk.map(Object.values))}
        RETURNING ${raw(`"${key}"`)} AS key`);
      for (const row of inserted) keys.push(row.key);
    }
    return keys;
  }

  return { query, insert, execute: (statement) => client.$executeRaw(statement) };
}

function toDb(client: Prisma.TransactionClient): Db {
  return extendClient(client, statementsOn(client), POSTGRES);
}

function queuedRunIds(events: BusEvent[]): number[] {
  return events.flatMap((event) => (event.type === "run" && event.run.status === "queued" ? event.run.id : []));
}

/**
 * Returns the empty pages at the end of each large table to the file system, and makes the other free space available
 * for new rows. It uses a separate connection, so writes continue meanwhile. One call does all the work.
 */
async function vacuum(url: string): Promise<false> {
  await using client = await connectClient(url, "vacuum");
  await client.query('VACUUM (SKIP_LOCKED) "TrashedItem", "Item", "ItemBody", "ItemSearch"');
  return false;
}

export async function openPostgres(
  url: string,
  { purpose, connections }: { purpose: string; connections: number },
): Promise<Connection> {
  const adapter = new PrismaPg(createPool(url, purpose, connections), { disposeExternalPool: true });
  const prisma = new PrismaClient({ adapter });
  return {
    db: toDb(prisma),
    transaction: (work) =>
      prisma.$transaction(async (client) => {
        const db = toDb(client);
        // This lock allows only one write transaction at a time, as on SQLite. So ids are assigned in the order of the
        // commits, and no operation sees another one half done.
        await db.execute(sql`SELECT pg_advisory_xact_lock(${LOCKS.write}, 0)`);
        const events = await work(db);
        await addJobs(db, queuedRunIds(events));
        await notifyBusEvents(db, events);
        return [];
      }, NO_TIME_LIMIT),
    snapshot: (work) =>
      prisma.$transaction((client) => work(toDb(client)), { ...NO_TIME_LIMIT, isolationLevel: "RepeatableRead" }),
    reclaimSpace: () => vacuum(url),
    translateError: (error) => translateConnectionError(url, error),
    close: () => prisma.$disconnect(),
  };
}
