// The SQLite database file in the data folder: where it is, and whether its contents have moved to PostgreSQL. Commands
// import this file at start-up, so it does not load SQLite itself.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AppError, messageOf } from "../../model/errors";

export const DATABASE_FILE = "infoagg.db";

/**
 * After a move to PostgreSQL, the SQLite database stays in the data folder, unchanged and usable. This file beside it
 * records the move, so that a command that is run without DATABASE_URL can warn that it is using outdated data.
 */
const MOVED_MARKER_FILE = "moved-to.txt";

/** Returns the path of a data folder's database, for a command that must not create one. Throws if there is none. */
export function existingDatabase(dataDir: string): string {
  const file = join(dataDir, DATABASE_FILE);
  if (existsSync(file)) return file;
  throw new AppError(
    "unavailable",
    `${dataDir} holds no database. Set INFOAGG_DATA_DIR to the value that the app uses.`,
  );
}

/**
 * Records a move to PostgreSQL, if the data folder has a SQLite database. `target` describes the PostgreSQL database,
 * and must not contain its password.
 */
export function markAsMoved(dataDir: string, target: string): void {
  if (!existsSync(join(dataDir, DATABASE_FILE))) return;
  try {
    writeFileSync(join(dataDir, MOVED_MARKER_FILE), `${target}\n`, { mode: 0o600, flush: true });
  } catch (error) {
    console.error(`The move to PostgreSQL could not be recorded in ${dataDir}: ${messageOf(error)}`);
  }
}

/**
 * Returns a warning if these settings would use the SQLite database of a store that has moved to PostgreSQL. The
 * warning is also posted as a notice whose key is a hash of this text, so rewording it posts that notice again.
 */
export function movedStoreWarning(settings: { dataDir: string; databaseUrl?: string }): string | undefined {
  const { dataDir, databaseUrl } = settings;
  const marker = join(dataDir, MOVED_MARKER_FILE);
  if (databaseUrl || !existsSync(marker)) return undefined;
  const target = readFileSync(marker, "utf8").trim();
  return [
    `The store in ${dataDir} was moved to PostgreSQL (${target}).`,
    `Without DATABASE_URL, the old ${DATABASE_FILE} is used, which lacks everything since the move.`,
    `Set DATABASE_URL as the app has it. If you have gone back to SQLite for good, delete ${marker}.`,
  ].join(" ");
}
