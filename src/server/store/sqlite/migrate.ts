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

// Prisma's own table, so that its tools understand this database.
const HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" TEXT PRIMARY KEY NOT NULL, "checksum" TEXT NOT NULL, "finished_at" DATETIME, "migration_name" TEXT NOT NULL,
  "logs" TEXT, "rolled_back_at" DATETIME, "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER UNSIGNED NOT NULL DEFAULT 0)`;

/** The migrations that a database has had. It only reads, so one that it refuses stays as it is. */
export function appliedMigrations(file: string, shownAs: string = file): string[] {
  if (!existsSync(file)) return [];
  // A kill just as the database turned to WAL leaves a journal, which only a writer can roll back.
  using database = connect(file, { readonly: !existsSync(`${file}-journal`) });
  const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  if (!tables.length) return [];
  const applied = tables.includes("_prisma_migrations")
    ? database.prepare<[], string>('SELECT migration_name FROM "_prisma_migrations"').pluck().all()
    : [];
  checkHistory(applied, migrationsFor("sqlite"), shownAs);
  return applied;
}

/** It is named after the migration, so an upgrade that fails again and again replaces only its own backup. */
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
    database.exec(HISTORY).exec(script);
    database
      .prepare(
        'INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count) VALUES (?, ?, ?, ?, 1)',
      )
      .run(randomUUID(), checksum, name, new Date().toISOString());
  })();
}

/** Each migration is one transaction, so an interrupted one leaves no trace. */
function applyAll(file: string, pending: Migration[], { isNew }: { isNew: boolean }): void {
  using database = connect(file);
  // These can be chosen only while the database is empty. A page of the default size holds just one usual body, and
  // the vacuum lets deleted items' space go back to the disk.
  if (isNew) database.exec("PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL");
  database.pragma("journal_mode = WAL");
  database.pragma("synchronous = FULL");
  // A table rebuild would otherwise delete the rows that refer to it.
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

/** Brings the database up to date, after a backup of what it holds. A temporary copy needs no backup. */
export function migrate(file: string, { isTemporary = false } = {}): void {
  const isNew = !appliedMigrations(file).length;
  const pending = pendingMigrations(file);
  if (pending[0] && !isNew && !isTemporary) backUp(file, pending[0]);
  applyAll(file, pending, { isNew });
}

/** Makes an empty database that has had only the named migrations, as an earlier release would have. */
export function createDatabase(file: string, migrations: string[]): void {
  const wanted = migrationsFor("sqlite").filter(({ name }) => migrations.includes(name));
  applyAll(file, wanted, { isNew: true });
}
