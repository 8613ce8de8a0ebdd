import { randomUUID } from "node:crypto";
import type pg from "pg";
import { AppError } from "../../model/errors";
import { checkHistory, type Migration, migrationFailure, migrationsFor } from "../migrations";
import { connect, createPool, LOCKS, titleOf } from "./client";
import { migrateJobs } from "./jobs";

// Prisma's own table, so that its tools understand this database.
const HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL, "checksum" VARCHAR(64) NOT NULL, "finished_at" TIMESTAMPTZ,
  "migration_name" VARCHAR(255) NOT NULL, "logs" TEXT, "rolled_back_at" TIMESTAMPTZ,
  "started_at" TIMESTAMPTZ NOT NULL DEFAULT now(), "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`;

/** Tables that an extension brought, as hosted databases have, are nobody's. */
const TABLES = `SELECT c.relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^pg_|^information_schema$'
    AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')`;

async function readHistory(client: pg.Client, known: Migration[], shownAs: string): Promise<string[]> {
  const names = async (query: string): Promise<string[]> => (await client.query(query)).rows.map(({ name }) => name);
  const tables = await names(TABLES);
  if (!tables.length) return [];
  const hasHistory = (await names(`SELECT to_regclass('_prisma_migrations')::text AS name`))[0];
  const applied = hasHistory ? await names('SELECT migration_name AS name FROM "_prisma_migrations"') : [];
  // Another application may name its first migration as we do.
  checkHistory(tables.includes("ItemSearch") ? applied : [], known, shownAs);
  return applied;
}

async function apply(client: pg.Client, migration: Migration): Promise<void> {
  try {
    await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${LOCKS.write}, 0); ${HISTORY}; ${migration.script}`);
    await client.query(
      'INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count) VALUES ($1, $2, $3, now(), 1)',
      [randomUUID(), migration.checksum, migration.name],
    );
    await client.query("COMMIT");
  } catch (error) {
    throw migrationFailure(migration, error);
  }
}

/** The migrations that the database has had. It only reads. */
export async function appliedMigrations(url: string): Promise<string[]> {
  await using client = await connect(url, "migration");
  return await readHistory(client, migrationsFor("postgresql"), titleOf(url));
}

/**
 * Brings the database up to date. Nodes that start together take turns, and each migration is one transaction.
 * `backUp` is called before an existing store is changed, and so only on the node whose turn comes first.
 */
export async function migrate(url: string, backUp?: (next: Migration) => Promise<void>): Promise<void> {
  const shownAs = titleOf(url);
  await using client = await connect(url, "migration");
  if ((await client.query("SHOW server_encoding")).rows[0].server_encoding !== "UTF8")
    throw new AppError("unavailable", `${shownAs} does not store UTF-8. Create it with ENCODING 'UTF8'.`);
  await client.query("SELECT pg_advisory_lock($1, 0)", [LOCKS.migrate]);
  const known = migrationsFor("postgresql");
  const applied = await readHistory(client, known, shownAs);
  const pending = known.filter(({ name }) => !applied.includes(name));
  if (applied.length && pending[0]) await backUp?.(pending[0]);
  for (const migration of pending) await apply(client, migration);
  const pool = createPool(url, "migration", 1);
  await migrateJobs(pool).finally(() => pool.end());
}
