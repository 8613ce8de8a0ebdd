// Applies migrations to a PostgreSQL database.
import { randomUUID } from "node:crypto";
import type pg from "pg";
import { AppError } from "../../model/errors";
import { checkHistory, type Migration, migrationFailure, migrationsFor } from "../migrations";
import { connectClient, createPool, describeDatabaseCapitalised, LOCKS } from "./client";
import { migrateJobs } from "./jobs";

/** Migrations are recorded in the same table that Prisma uses, so that Prisma's tools work on this database. */
const CREATE_HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL, "checksum" VARCHAR(64) NOT NULL, "finished_at" TIMESTAMPTZ,
  "migration_name" VARCHAR(255) NOT NULL, "logs" TEXT, "rolled_back_at" TIMESTAMPTZ,
  "started_at" TIMESTAMPTZ NOT NULL DEFAULT now(), "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`;

/** Lists the database's tables, except those of extensions, which even an empty hosted database may have. */
const SELECT_TABLES = `SELECT c.relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^pg_|^information_schema$'
    AND NOT EXISTS (
      SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')`;

/** Returns the applied migrations. Throws if the database belongs to another application or to a newer release. */
async function readHistory(client: pg.Client, known: Migration[], shownAs: string): Promise<string[]> {
  async function selectNames(query: string): Promise<string[]> {
    const { rows } = await client.query(query);
    return rows.map(({ name }) => name);
  }
  const tables = await selectNames(SELECT_TABLES);
  if (!tables.length) return [];
  const [historyTable] = await selectNames(`SELECT to_regclass('_prisma_migrations')::text AS name`);
  const applied = historyTable ? await selectNames('SELECT migration_name AS name FROM "_prisma_migrations"') : [];
  // Another application's first migration may have the same name as ours, so one of our tables must exist too.
  checkHistory(tables.includes("ItemSearch") ? applied : [], known, shownAs);
  return applied;
}

async function apply(client: pg.Client, migration: Migration): Promise<void> {
  try {
    const takeWriteLock = `SELECT pg_advisory_xact_lock(${LOCKS.write}, 0)`;
    await client.query(`BEGIN; ${takeWriteLock}; ${CREATE_HISTORY_TABLE}; ${migration.script}`);
    await client.query(
      `INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count)
        VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), migration.checksum, migration.name],
    );
    await client.query("COMMIT");
  } catch (error) {
    throw migrationFailure(migration, error);
  }
}

/** Returns the names of the migrations that have been applied to a database, without changing the database. */
export async function appliedMigrations(url: string): Promise<string[]> {
  await using client = await connectClient(url, "migration");
  return await readHistory(client, migrationsFor("postgresql"), describeDatabaseCapitalised(url));
}

/**
 * Applies the pending migrations, each in its own transaction. A lock makes nodes that start together do this one after
 * another. `backUp` is called just before an existing store is changed, so only the first of those nodes calls it.
 */
export async function migrate(url: string, backUp?: (next: Migration) => Promise<void>): Promise<void> {
  const shownAs = describeDatabaseCapitalised(url);
  await using client = await connectClient(url, "migration");
  const { rows } = await client.query("SHOW server_encoding");
  if (rows[0].server_encoding !== "UTF8") {
    throw new AppError("unavailable", `${shownAs} does not store UTF-8. Create it with ENCODING 'UTF8'.`);
  }
  await client.query("SELECT pg_advisory_lock($1, 0)", [LOCKS.migrate]);
  const known = migrationsFor("postgresql");
  const applied = await readHistory(client, known, shownAs);
  const pending = known.filter(({ name }) => !applied.includes(name));
  if (applied.length && pending[0]) await backUp?.(pending[0]);
  for (const migration of pending) await apply(client, migration);
  const pool = createPool(url, "migration", 1);
  await migrateJobs(pool).finally(() => pool.end());
}
