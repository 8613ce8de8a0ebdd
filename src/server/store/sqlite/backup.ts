// Copies of the database: taking one, and making one fit to be put back.
import { closeSync, fsyncSync, openSync, readSync, renameSync, rmSync } from "node:fs";
import { connect } from "./connect";

const HEADER = "SQLite format 3\0";

/** Works beside a running app, and holds every write that was committed when it began. It is whole or absent. */
export function copyDatabase(file: string, target: string): void {
  const partial = `${target}.partial`;
  const descriptor = openSync(partial, "w", 0o600);
  try {
    using source = connect(file, { readonly: true });
    source.prepare("VACUUM INTO ?").run(partial);
    fsyncSync(descriptor);
    renameSync(partial, target);
  } finally {
    closeSync(descriptor);
    rmSync(partial, { force: true });
  }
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

/** Checks the copy, and drops its epoch: a stream's cursor may point into events that the copy never saw. */
export function readyForRestore(file: string): void {
  using database = connect(file);
  const verdict = database.pragma("integrity_check(1)", { simple: true });
  if (verdict !== "ok") throw new Error(`Its database is damaged: ${verdict}`);
  database.exec(`DELETE FROM "Setting" WHERE "key" = 'epoch'`);
}
