// Copies the SQLite database for a backup, and checks and prepares such a copy before it is restored.
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { BACKUP_SCHEDULE_KEY } from "../backup-folder";
import { connect } from "./connect";

const HEADER = "SQLite format 3\0";

/** Copies a database, even while the app is running. The copy has every write that was committed when it began. */
export function copyDatabase(file: string, target: string): void {
  // The file is created here, readable only by its owner, because SQLite would create it readable by everyone.
  writeFileSync(target, "", { mode: 0o600 });
  using source = connect(file, { readonly: true });
  source.prepare("VACUUM INTO ?").run(target);
}

/** Whether a file starts with SQLite's header. */
export function isDatabase(file: string): boolean {
  const descriptor = openSync(file, "r");
  const start = Buffer.alloc(HEADER.length);
  try {
    readSync(descriptor, start);
    return start.toString() === HEADER;
  } finally {
    closeSync(descriptor);
  }
}

export function checkIntegrity(file: string): void {
  using database = connect(file);
  const result = database.pragma("integrity_check(1)", { simple: true });
  if (result !== "ok") throw new Error(`Its database is damaged: ${result}`);
}

/**
 * Checks a copy's integrity, and deletes two of its settings:
 *
 * - The epoch, which identifies the store in the cursors of live streams. A client's cursor may point to events that
 *   are not in the copy, and a new epoch makes that cursor invalid.
 * - The record of the last scheduled backup. With that old record, a new backup would be due at once. An owner who is
 *   trying one backup after another would then see the untried ones being replaced.
 */
export function prepareForRestore(file: string): void {
  checkIntegrity(file);
  using database = connect(file);
  database.prepare(`DELETE FROM "Setting" WHERE "key" IN ('epoch', ?)`).run(BACKUP_SCHEDULE_KEY);
}
