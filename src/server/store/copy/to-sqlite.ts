// Copies a PostgreSQL store into a SQLite file. Every backup is a SQLite file, whichever database the store is on.
//
// This also makes the backup before a migration, so the store may have an older schema. It therefore cannot use
// Prisma's models, which describe only the newest schema. Instead, it applies the store's migrations to the new file,
// and then copies the tables and columns that the file has.
import { chmodSync } from "node:fs";
import { join as joinPath } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { AppError } from "../../model/errors";
import { backupFolder } from "../backup-folder";
import { type Db, join, raw, type Sql, sql } from "../db";
import { backupFailure, type Migration, stageMigrationBackup } from "../migrations";
import { describeDatabaseCapitalised } from "../postgres/client";
import { appliedMigrations } from "../postgres/migrate";
import { openPostgres } from "../postgres/open";
import { createDatabase } from "../sqlite/migrate";
import { openSqlite } from "../sqlite/open";
import { publishFile } from "../staging";
import { type AnyRow, copyAtomically, copyLastIds, disableIdleTimeout, ROWS_PER_PAGE } from "./copy";

const SEARCH_INDEX = "ItemSearch";

const quoted = (name: string): Sql => raw(`"${name}"`);

/** Returns the names of the tables, except for SQLite's own, the full-text index and the history of migrations. */
async function tablesOf(sqlite: Db): Promise<string[]> {
  const tables = await sqlite.query<{ name: string }>(sql`SELECT name FROM pragma_table_list
    WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*' AND name != '_prisma_migrations'`);
  return tables.map(({ name }) => name);
}

async function columnsOf(sqlite: Db, table: string): Promise<Sql> {
  const columns = await sqlite.query<{ name: string }>(sql`SELECT name FROM pragma_table_info(${table})`);
  return join(columns.map(({ name }) => quoted(name)));
}

/** Reads a query's result in pages, through a cursor. */
async function* pagesOf(postgres: Db, query: Sql): AsyncGenerator<AnyRow[]> {
  await postgres.execute(sql`DECLARE page NO SCROLL CURSOR FOR ${query}`);
  while (true) {
    const rows = await postgres.query<AnyRow>(raw(`FETCH ${ROWS_PER_PAGE} FROM page`));
    if (!rows.length) break;
    yield rows;
  }
  await postgres.execute(sql`CLOSE page`);
}

/** Returns a row's values in a form that can be compared. The two drivers use different classes for binary data. */
function comparable(row: AnyRow): unknown[] {
  return Object.values(row).map((value) => (value instanceof Uint8Array ? Buffer.from(value) : value));
}

/** Copies a table. It reads each row back, and throws if that differs from the original. */
async function copyTable(postgres: Db, sqlite: Db, table: string): Promise<void> {
  const columns = await columnsOf(sqlite, table);
  const select = sql`SELECT ${columns} FROM ${quoted(table)}`;
  // A migration may have inserted rows into the new file. The store's rows replace them.
  await sqlite.execute(sql`DELETE FROM ${quoted(table)}`);
  for await (const rows of pagesOf(postgres, select)) {
    const rowIds = await sqlite.insert(table, rows, "rowid");
    for (const [index, row] of rows.entries()) {
      const [copy = {}] = await sqlite.query<AnyRow>(sql`${select} WHERE rowid = ${rowIds[index]}`);
      if (!isDeepStrictEqual(comparable(copy), comparable(row))) {
        throw new AppError("conflict", `The copy of the table ${table} differs from the original.`);
      }
    }
  }
}

/** Copies the full-text index. PostgreSQL keeps each item's words as text, which is what SQLite's index is fed. */
async function copySearchIndex(postgres: Db, sqlite: Db): Promise<void> {
  const columns = await columnsOf(sqlite, SEARCH_INDEX);
  const select = sql`SELECT "itemId" AS rowid, ${columns} FROM ${quoted(SEARCH_INDEX)} ORDER BY "itemId"`;
  for await (const rows of pagesOf(postgres, select)) await sqlite.insert(SEARCH_INDEX, rows, "rowid");
}

/** Copies a snapshot of the store, so the nodes may keep running meanwhile. `file` must not exist yet. */
export async function copyToSqlite(url: string, file: string): Promise<void> {
  const migrations = await appliedMigrations(url);
  const shownAs = describeDatabaseCapitalised(url);
  if (!migrations.length) {
    throw new AppError("unavailable", `${shownAs} holds no store. Set DATABASE_URL to the value that the app uses.`);
  }
  createDatabase(file, migrations);
  chmodSync(file, 0o600);

  const target = await openSqlite(file, { readonly: false });
  // The write-ahead log is turned off, since it would hold the whole copy a second time.
  await target.db.query(sql`PRAGMA journal_mode = DELETE`);
  // Foreign keys are turned off, since the tables are filled in no particular order. PostgreSQL has already enforced
  // the same ones.
  await target.db.execute(sql`PRAGMA foreign_keys = OFF`);
  const source = await openPostgres(url, { purpose: "backup", connections: 1 });
  await copyAtomically(source, target, async (postgres, sqlite) => {
    const tables = await tablesOf(sqlite);
    await disableIdleTimeout(postgres);
    // This lock blocks no reads or writes, but makes a migration wait until the copy is done.
    await postgres.execute(sql`LOCK TABLE ${join([...tables, SEARCH_INDEX].map(quoted))} IN ACCESS SHARE MODE`);
    const history = await postgres.query(sql`SELECT id FROM "_prisma_migrations"`);
    if (history.length !== migrations.length) {
      throw new AppError("conflict", `${shownAs} was being migrated. Try again.`);
    }

    for (const table of tables) await copyTable(postgres, sqlite, table);
    await copySearchIndex(postgres, sqlite);
    await copyLastIds(postgres, sqlite);
  });
}

/**
 * Writes the backup that precedes a migration. Its name ends in "-postgresql", because the folder may also hold the
 * backup for the same migration that was made on SQLite, before the store was moved.
 */
export async function backUpBeforeMigration(url: string, dataDir: string, migration: Migration): Promise<void> {
  try {
    using stage = stageMigrationBackup(dataDir);
    await copyToSqlite(url, stage.file);
    publishFile(stage.file, joinPath(backupFolder(dataDir), `before-${migration.name}-postgresql.db`));
  } catch (error) {
    throw backupFailure(describeDatabaseCapitalised(url), dataDir, error);
  }
}
