// After a move to PostgreSQL, the SQLite database stays in the data folder, unchanged and usable. A file beside it
// records the move, so that a command that is run without DATABASE_URL does not use the outdated database in silence.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../model/errors";
import { DATABASE_FILE } from "./file";

const MARKER_FILE = "moved-to.txt";

/** `target` names the PostgreSQL database, without its password. A data folder with no SQLite database is left alone. */
export function markAsMoved(dataDir: string, target: string): void {
  if (!existsSync(join(dataDir, DATABASE_FILE))) return;
  try {
    writeFileSync(join(dataDir, MARKER_FILE), `${target}\n`, { mode: 0o600, flush: true });
  } catch (error) {
    console.error(`The move to PostgreSQL could not be recorded in ${dataDir}: ${messageOf(error)}`);
  }
}

/** What to tell someone who is about to use the SQLite database of a store that was moved. */
export function movedStoreWarning({
  dataDir,
  databaseUrl,
}: {
  dataDir: string;
  databaseUrl?: string;
}): string | undefined {
  const marker = join(dataDir, MARKER_FILE);
  if (databaseUrl || !existsSync(marker)) return undefined;
  const target = readFileSync(marker, "utf8").trim();
  return [
    `The store in ${dataDir} was moved to PostgreSQL (${target}).`,
    `Without DATABASE_URL, the old ${DATABASE_FILE} is used, which lacks everything since the move.`,
    `Set DATABASE_URL as the app has it. If you have gone back to SQLite for good, delete ${marker}.`,
  ].join(" ");
}
