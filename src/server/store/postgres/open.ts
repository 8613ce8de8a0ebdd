import { PrismaPg } from "@prisma/adapter-pg";
import { chunks } from "../../model/chunks";
import { findingSql } from "../condition";
import { columnsOf, type Db, extendClient, raw, type Sql, type Statements, sql, values } from "../db";
import { type Connection, type Dialect, NO_TIME_LIMIT } from "../dialect";
import { type Prisma, PrismaClient } from "../generated/postgresql/client";
import { connect, createPool, explain, LOCKS } from "./client";
import { lastIds, setLastId } from "./ids";
import { addJobs } from "./job-statements";
import { notifyBusEvents } from "./notify";
import { comparesData, hasWords, updateIndex } from "./search";
import { liveNodes } from "./session";

const MAX_PARAMETERS = 30_000;

const POSTGRES: Dialect = {
  find: (db, finding) => db.query(findingSql(finding, POSTGRES)),
  updateIndex,
  hasWords,
  comparesData,
  liveNodes,
  lastIds,
  setLastId,
};

function statementsOn(client: Prisma.TransactionClient): Statements {
  async function query<Row>(statement: Sql): Promise<Row[]> {
    const rows = await client.$queryRaw<Record<string, unknown>[]>(statement);
    for (const row of rows) for (const name in row) if (typeof row[name] === "bigint") row[name] = Number(row[name]);
    return rows as Row[];
  }
  return {
    query,
    execute: (statement) => client.$executeRaw(statement),
    async insert(table, rows, key): Promise<number[]> {
      const [first = {}] = rows;
      const keys: number[] = [];
      for (const chunk of chunks(rows, Math.floor(MAX_PARAMETERS / (Object.keys(first).length || 1)))) {
        const inserted = await query<{ key: number }>(
          sql`INSERT INTO ${raw(`"${table}" (${columnsOf(first)})`)} VALUES ${values(chunk.map(Object.values))} RETURNING ${raw(`"${key}"`)} AS key`,
        );
        for (const row of inserted) keys.push(row.key);
      }
      return keys;
    },
  };
}

function extend(client: Prisma.TransactionClient): Db {
  return extendClient(client, statementsOn(client), POSTGRES);
}

/**
 * Gives the empty pages at the end of each large table back to the disk, and frees the rest for new rows. It has a
 * connection of its own, so writes go on meanwhile.
 */
async function vacuum(url: string): Promise<false> {
  await using client = await connect(url, "vacuum");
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
    db: extend(prisma),
    transaction: (work) =>
      prisma.$transaction(async (client) => {
        const db = extend(client);
        // Writers take turns, as on SQLite. So ids are given in commit order, and no operation sees another half done.
        await db.execute(sql`SELECT pg_advisory_xact_lock(${LOCKS.write}, 0)`);
        const signals = await work(db);
        await addJobs(
          db,
          signals.flatMap((signal) => (signal.type === "run" && signal.run.status === "queued" ? signal.run.id : [])),
        );
        await notifyBusEvents(db, signals);
        return [];
      }, NO_TIME_LIMIT),
    snapshot: (work) =>
      prisma.$transaction((client) => work(extend(client)), { ...NO_TIME_LIMIT, isolationLevel: "RepeatableRead" }),
    reclaimSpace: () => vacuum(url),
    explain: (error) => explain(url, error),
    close: () => prisma.$disconnect(),
  };
}
