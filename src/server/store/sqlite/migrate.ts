import { hash, randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { AppError } from "../../model/errors";
import { PACKAGE_ROOT } from "../../paths";

const FOLDER = join(PACKAGE_ROOT, "prisma/migrations/sqlite");

// Prisma's own table, so that its tools understand this database.
const HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" TEXT PRIMARY KEY NOT NULL, "checksum" TEXT NOT NULL, "finished_at" DATETIME, "migration_name" TEXT NOT NULL,
  "logs" TEXT, "rolled_back_at" DATETIME, "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER UNSIGNED NOT NULL DEFAULT 0)`;

function appliedNames(database: Database.Database): string[] {
  const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  if (tables.includes("_prisma_migrations")) {
    return database.prepare<[], string>('SELECT migration_name FROM "_prisma_migrations"').pluck().all();
  }
  if (tables.length) throw new AppError("unavailable", `${database.name} belongs to another application.`);
  return [];
}

function apply(database: Database.Database, name: string): void {
  const script = readFileSync(join(FOLDER, name, "migration.sql"), "utf8");
  database.transaction(() => {
    database.exec(HISTORY).exec(script);
    database
      .prepare(
        'INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count) VALUES (?, ?, ?, ?, 1)',
      )
      .run(randomUUID(), hash("sha256", script), name, new Date().toISOString());
  })();
}

/** Brings the database up to date. Each migration is one transaction, so an interrupted one leaves no trace. */
export function migrate(file: string): void {
  const database = new Database(file);
  try {
    const [known, applied] = [readdirSync(FOLDER).sort(), appliedNames(database)];
    const unknown = applied.find((name) => !known.includes(name));
    if (unknown)
      throw new AppError("unavailable", `${file} was written by a newer release (${unknown}). Upgrade to open it.`);
    // It can be chosen only while the database is empty. It lets deleted items' space go back to the disk.
    if (!applied.length) database.pragma("auto_vacuum = INCREMENTAL");
    database.pragma("journal_mode = WAL");
    database.pragma("synchronous = FULL");
    // A table rebuild would otherwise delete the rows that refer to it.
    database.pragma("foreign_keys = OFF");
    for (const name of known) if (!applied.includes(name)) apply(database, name);
  } finally {
    database.close();
  }
}
