// The parts of migrating that are the same for both databases. The rest is in sqlite/migrate.ts and
// postgres/migrate.ts. In this file, `shownAs` is how an error message refers to the database.
import { hash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { AppError, messageOf } from "../model/errors";
import { PACKAGE_ROOT } from "../paths";
import { backupFolder } from "./backup-folder";
import { createStagingFolder } from "./staging";

export type Migration = { name: string; script: string; checksum: string };

/** Returns the migrations that ship with this release, oldest first. */
export function migrationsFor(database: "sqlite" | "postgresql"): Migration[] {
  const folder = join(PACKAGE_ROOT, "prisma/migrations", database);
  return readdirSync(folder)
    .sort()
    .map((name) => {
      const script = readFileSync(join(folder, name, "migration.sql"), "utf8");
      return { name, script, checksum: hash("sha256", script) };
    });
}

/**
 * Throws if a database's applied migrations show that it belongs to another application or to a newer release. Call it
 * only for a database that has tables, since an empty database has no migrations either.
 */
export function checkHistory(applied: string[], known: Migration[], shownAs: string): void {
  const isKnown = (name: string): boolean => known.some((migration) => migration.name === name);
  if (!applied.some(isKnown)) throw new AppError("unavailable", `${shownAs} belongs to another application.`);
  const unknown = applied.find((name) => !isKnown(name));
  if (unknown) {
    throw new AppError("unavailable", `${shownAs} was written by a newer release (${unknown}). Upgrade to open it.`);
  }
}

export function migrationFailure({ name }: Migration, error: unknown): AppError {
  return new AppError("unavailable", `The migration ${name} failed, and changed nothing: ${messageOf(error)}`);
}

/** Returns a temporary path for the backup that is made before a migration. Disposing of it removes what is there. */
export function stageMigrationBackup(dataDir: string): { file: string } & Disposable {
  mkdirSync(backupFolder(dataDir), { recursive: true, mode: 0o700 });
  const stage = createStagingFolder(backupFolder(dataDir));
  return { ...stage, file: join(stage.path, "copy.db") };
}

export function backupFailure(shownAs: string, dataDir: string, error: unknown): AppError {
  const cause = messageOf(error).trim().split("\n").at(-1)?.replace(/\.$/, "");
  return new AppError(
    "unavailable",
    `${shownAs} was not migrated, since it could not be backed up first: ${cause}. Nothing was changed. Make sure that ${backupFolder(dataDir)} can be written and has room for a copy of the database (it may be a link to another disk), and start again.`,
  );
}
