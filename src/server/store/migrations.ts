// The migrations that this release has, and what a database's history says of it.
import { hash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { AppError, messageOf } from "../model/errors";
import { PACKAGE_ROOT } from "../paths";
import { backupFolder } from "./backup-folder";
import { createStagingFolder } from "./staging";

export type Migration = { name: string; script: string; checksum: string };

export function migrationsFor(database: "sqlite" | "postgresql"): Migration[] {
  const folder = join(PACKAGE_ROOT, "prisma/migrations", database);
  return readdirSync(folder)
    .sort()
    .map((name) => {
      const script = readFileSync(join(folder, name, "migration.sql"), "utf8");
      return { name, script, checksum: hash("sha256", script) };
    });
}

/** For a database that holds tables. */
export function checkHistory(applied: string[], known: Migration[], shownAs: string): void {
  const isKnown = (name: string): boolean => known.some((migration) => migration.name === name);
  if (!applied.some(isKnown)) throw new AppError("unavailable", `${shownAs} belongs to another application.`);
  const unknown = applied.find((name) => !isKnown(name));
  if (unknown)
    throw new AppError("unavailable", `${shownAs} was written by a newer release (${unknown}). Upgrade to open it.`);
}

export function migrationFailure({ name }: Migration, error: unknown): AppError {
  return new AppError("unavailable", `The migration ${name} failed, and changed nothing: ${messageOf(error)}`);
}

/** Where the backup before a migration is written, until it is complete. */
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
