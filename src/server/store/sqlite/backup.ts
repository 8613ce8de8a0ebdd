// Copies of the database: taking one, and making one fit to be put back.
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { BACKUP_SCHEDULE_KEY } from "../backup-folder";
import { connect } from "./connect";

const HEADER = "SQLite format 3\0";

/** Works beside a running app, and holds every write that was committed when it began. */
export function copyDatabase(file: string, target: string): void {
  // SQLite would create the file readable by everyone.
  writeFileSync(target, "", { mode: 0o600 });
  using source = connect(file, { readonly: true });
  source.prepare("VACUUM INTO ?").run(target);
}

export function isDatabase(file: string): boolean {
  const [descriptor, start] = [openSync(file, "r"), Buffer.alloc(HEADER.length)];
  try {
    readSync(descriptor, start);
    return start.toString() === HEADER;
  } finally {
    closeSync(descriptor);
  }
}

export function checkIntegrity(file: string): void {
  using database = connect(file);
  const verdict = database.pragma("integrity_check(1)", { simple: true });
  if (verdict !== "ok") throw new Error(`Its database is damaged: ${verdict}`);
}

/**
 * Checks the copy, and drops its epoch: a stream's cursor may point into events that the copy never saw. It drops the
 * backup schedule too, or trying one backup after another would at once start to replace those not yet tried.
 */
export function readyForRestore(file: string): void {
  checkIntegrity(file);
  using database = connect(file);
  database.prepare(`DELETE FROM "Setting" WHERE "key" IN ('epoch', ?)`).run(BACKUP_SCHEDULE_KEY);
}
