// Temporary folders in which a backup is put together or unpacked. Each is locked by the process that uses it. The
// operating system drops the lock when that process dies, which is how others tell that the folder can be removed.
import { closeSync, fsyncSync, mkdtempSync, openSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { connect } from "./sqlite/connect";

const PREFIX = ".infoagg-backup-";
const LOCK_FILE = "staging.lock";
/** A process locks its new folder well within this time. */
const LOCKED_WITHIN_MS = 60_000;

/** Throws if the folder is locked already. */
function lock(folder: string): Disposable {
  const database = connect(join(folder, LOCK_FILE), { timeout: 0 });
  try {
    database.pragma("journal_mode = MEMORY");
    return database.exec("BEGIN EXCLUSIVE");
  } catch (error) {
    database.close();
    throw error;
  }
}

function isAbandoned(folder: string): boolean {
  try {
    const isEmpty = readdirSync(folder).every((name) => name === LOCK_FILE);
    const isNew = Math.abs(Date.now() - statSync(folder).mtimeMs) < LOCKED_WITHIN_MS;
    if (isEmpty && isNew) return false;
    using _lock = lock(folder);
    return true;
  } catch {
    // It is in use, has just been removed, or belongs to another user.
    return false;
  }
}

/** The staging folders in `parent` that a killed process has left behind. */
export function abandonedStagingFolders(parent: string): string[] {
  let names: string[];
  try {
    names = readdirSync(parent);
  } catch {
    // A folder that does not exist, or that may be written but not listed, has nothing for us to clean up.
    return [];
  }
  return names
    .filter((name) => name.startsWith(PREFIX))
    .map((name) => join(parent, name))
    .filter(isAbandoned);
}

/** Makes a private folder in `parent`, which `using` removes again. It first removes those that were left behind. */
export function createStagingFolder(parent: string): { path: string } & Disposable {
  for (const abandoned of abandonedStagingFolders(parent)) rmSync(abandoned, { recursive: true, force: true });
  const path = mkdtempSync(join(parent, PREFIX));
  const remove = (): void => rmSync(path, { recursive: true, force: true });
  try {
    const held = lock(path);
    return {
      path,
      [Symbol.dispose](): void {
        held[Symbol.dispose]();
        remove();
      },
    };
  } catch (error) {
    remove();
    throw error;
  }
}

function sync(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Moves a finished file out of its staging folder. Once this returns, the file survives a power cut. */
export function publishFile(staged: string, destination: string): void {
  sync(staged, "r+");
  renameSync(staged, destination);
  try {
    sync(dirname(destination), "r");
  } catch {
    // Windows and some network file systems cannot sync a folder.
  }
}
