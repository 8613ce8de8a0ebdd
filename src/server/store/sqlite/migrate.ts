// Applies migrations to a SQLite database.
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type Database from "better-sqlite3";
import { backupFolder } from "../backup-folder";
import {
  backupFailure,
  checkHistory,
  type Migration,
  migrationFailure,
  migrationsFor,
  stageMigrationBackup,
} from "../migrations";
import { publishFile } from "../staging";
import { copyDatabase } from "./backup";
import { connect } from "./connect";

/** Migrations are recorded in the same table that Prisma uses, so that Prisma's tools work on this database. */
const CREATE_HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" TEXT PRIMARY KEY NOT NULL, "checksum" TEXT NOT NULL, "finished_at" DATETIME, "migration_name" TEXT NOT NULL,
  "logs" TEXT, "rolled_back_at" DATETIME, "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER UNSIGNED NOT NULL DEFAULT 0)`;

/**
 * Returns the names of the migrations that have been applied to a database. Throws if the database belongs to another
 * application or to a newer release. It changes no data, so such a database stays as it was.
 */
export function appliedMigrations(file: string, shownAs: string = file): string[] {
  if (!existsSync(file)) return [];
  // The connection is read-only unless there is a rollback journal. A process that is killed while the database
  // switches to WAL mode leaves one behind, and only a connection that can write is able to recover from that.
  using database = connect(file, { readonly: !existsSync(`${file}-journal`) });
  const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  if (!tables.length) return [];
  const applied = tables.includes("_prisma_migrations")
    ? database.prepare<[], string>('SELECT migration_name FROM "_prisma_migrations"').pluck().all()
    : [];
  checkHistory(applied, migrationsFor("sqlite"), shownAs);
  return applied;
}

/** The backup is named after the migration, so an upgrade that fails repeatedly overwrites only its own backup. */
function backUp(file: string, migration: Migration): void {
  const dataDir = dirname(file);
  try {
    using stage = stageMigrationBackup(dataDir);
    copyDatabase(file, stage.file);
    publishFile(stage.file, join(backupFolder(dataDir), `before-${migration.name}.db`));
  } catch (error) {
    throw backupFailure(file, dataDir, error);
  }
}

function apply(database: Database.Database, { name, script, checksum }: Migration): void {
  database.transaction(() => {
    database.exec(CREATE_HISTORY_TABLE);
    database.exec(script);
    database
      .prepare(
        `INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count)
          VALUES (?, ?, ?, ?, 1)`,
      )
      .run(randomUUID(), checksum, name, new Date().toISOString());
  })();
}

/** Applies each migration in its own transaction, so that an interrupted migration leaves no trace. */
function applyAll(file: string, pending: Migration[], { isNew }: { isNew: boolean }): void {
  using database = connect(file);
  // These two settings can be chosen only while the database is empty. A page of the default size would hold just one
  // typical item body. Incremental vacuuming lets the space of deleted items be returned to the file system.
  if (isNew) database.exec("PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL");
  database.pragma("journal_mode = WAL");
  database.pragma("synchronous = FULL");
  // A migration may drop and recreate a table. With foreign keys on, that would delete the rows that refer to it.
  database.pragma("foreign_keys = OFF");
  for (const migration of pending) {
    try {
      apply(database, migration);
    } catch (error) {
      throw migrationFailure(migration, error);
    }
  }
}

export function pendingMigrations(file: string): Migration[] {
  const applied = appliedMigrations(file);
  return migrationsFor("sqlite").filter(({ name }) => !applied.includes(name));
}

/** Applies the pending migrations. It first backs the database up, unless that is new or only a temporary copy. */
export function migrate(file: string, { isTemporary = false } = {}): void {
  const isNew = !appliedMigrations(file).length;
  const pending = pendingMigrations(file);
  if (pending[0] && !isNew && !isTemporary) backUp(file, pending[0]);
  applyAll(file, pending, { isNew });
}

/** Creates an empty database with only the named migrations applied, such as those of an earlier release. */
export function createDatabase(file: string, migrations: string[]): void {
  const wanted = migrationsFor("sqlite").filter(({ name }) => migrations.includes(name));
  applyAll(file, wanted, { isNew: true });
}
