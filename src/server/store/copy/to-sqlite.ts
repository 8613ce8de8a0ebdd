// Copies a PostgreSQL store into a SQLite file, which is the form of every backup.
//
// The store may not be migrated yet, so nothing here uses Prisma's models, which describe only the newest schema. The
// file gets the migrations that the store has had, and the tables and columns to copy are read from the result.
import { chmodSync } from "node:fs";
import { join as joinPath } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { AppError } from "../../model/errors";
import { backupFolder } from "../backup-folder";
import { type Db, join, raw, type Sql, sql } from "../db";
import { backupFailure, type Migration, stageMigrationBackup } from "../migrations";
import { titleOf } from "../postgres/client";
import { appliedMigrations } from "../postgres/migrate";
import { openPostgres } from "../postgres/open";
import { createDatabase } from "../sqlite/migrate";
import { openSqlite } from "../sqlite/open";
import { publishFile } from "../staging";
import { across, bePatient } from "./between";
import type { Row } from "./tables";

/** Few enough that a page of the largest items still fits in memory. */
const PAGE = 200;
const SEARCH_INDEX = "ItemSearch";

const quoted = (name: string): Sql => raw(`"${name}"`);

/** Leaves out SQLite's own tables, the search index, and the history of migrations. */
async function tablesOf(sqlite: Db): Promise<string[]> {
  const tables = await sqlite.query<{ name: string }>(sql`SELECT name FROM pragma_table_list
    WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*' AND name != '_prisma_migrations'`);
  return tables.map(({ name }) => name);
}

async function columnsOf(sqlite: Db, table: string): Promise<Sql> {
  const columns = await sqlite.query<{ name: string }>(sql`SELECT name FROM pragma_table_info(${table})`);
  return join(columns.map(({ name }) => quoted(name)));
}

async function* pagesOf(postgres: Db, query: Sql): AsyncGenerator<Row[]> {
  await postgres.execute(sql`DECLARE page NO SCROLL CURSOR FOR ${query}`);
  for (;;) {
    const rows = await postgres.query<Row>(raw(`FETCH ${PAGE} FROM page`));
    if (!rows.length) break;
    yield rows;
  }
  await postgres.execute(sql`CLOSE page`);
}

/** The two drivers return binary values as different classes. */
function comparable(row: Row): unknown[] {
  return Object.values(row).map((value) => (value instanceof Uint8Array ? Buffer.from(value) : value));
}

/** Throws unless every row reads back as it was. */
async function copyTable(postgres: Db, sqlite: Db, table: string): Promise<void> {
  const columns = await columnsOf(sqlite, table);
  const select = sql`SELECT ${columns} FROM ${quoted(table)}`;
  // A migration may have put rows into the new file. The store has its own.
  await sqlite.execute(sql`DELETE FROM ${quoted(table)}`);
  for await (const rows of pagesOf(postgres, select)) {
    const rowIds = await sqlite.insert(table, rows, "rowid");
    for (const [index, row] of rows.entries()) {
      const [copy = {}] = await sqlite.query<Row>(sql`${select} WHERE rowid = ${rowIds[index]}`);
      if (!isDeepStrictEqual(comparable(copy), comparable(row)))
        throw new AppError("conflict", `The copy of the table ${table} differs from the original.`);
    }
  }
}

/** PostgreSQL's index keeps each item's words as text, which is just what SQLite's index takes in. */
async function copySearchIndex(postgres: Db, sqlite: Db): Promise<void> {
  const columns = await columnsOf(sqlite, SEARCH_INDEX);
  const select = sql`SELECT "itemId" AS rowid, ${columns} FROM ${quoted(SEARCH_INDEX)} ORDER BY "itemId"`;
  for await (const rows of pagesOf(postgres, select)) await sqlite.insert(SEARCH_INDEX, rows, "rowid");
}

/** The nodes may be running: the copy is of one moment. `file` must not exist yet. */
export async function copyToSqlite(url: string, file: string): Promise<void> {
  const migrations = await appliedMigrations(url);
  if (!migrations.length)
    throw new AppError("unavailable", `${titleOf(url)} holds no store. Set DATABASE_URL as the app has it.`);
  createDatabase(file, migrations);
  chmodSync(file, 0o600);

  const target = await openSqlite(file, { readonly: false });
  // A write-ahead log would hold the whole copy a second time.
  await target.db.query(sql`PRAGMA journal_mode = DELETE`);
  // The tables are filled in no particular order. PostgreSQL has enforced the same constraints.
  await target.db.execute(sql`PRAGMA foreign_keys = OFF`);
  const source = await openPostgres(url, { purpose: "backup", connections: 1 });
  await across(source, target, async (postgres, sqlite) => {
    const tables = await tablesOf(sqlite);
    await bePatient(postgres);
    // This lets all reads and writes through, but makes a migration wait until the copy is done.
    await postgres.execute(sql`LOCK TABLE ${join([...tables, SEARCH_INDEX].map(quoted))} IN ACCESS SHARE MODE`);
    const history = await postgres.query(sql`SELECT id FROM "_prisma_migrations"`);
    if (history.length !== migrations.length)
      throw new AppError("conflict", `${titleOf(url)} was being migrated. Try again.`);

    for (const table of tables) await copyTable(postgres, sqlite, table);
    await copySearchIndex(postgres, sqlite);
    for (const last of await postgres.dialect.lastIds(postgres)) await sqlite.dialect.setLastId(sqlite, last);
  });
}

/** The name differs from that of a SQLite store's backup, which the same folder may hold from before a move. */
export async function backUpBeforeMigration(url: string, dataDir: string, migration: Migration): Promise<void> {
  try {
    using stage = stageMigrationBackup(dataDir);
    await copyToSqlite(url, stage.file);
    publishFile(stage.file, joinPath(backupFolder(dataDir), `before-${migration.name}-postgresql.db`));
  } catch (error) {
    throw backupFailure(titleOf(url), dataDir, error);
  }
}
