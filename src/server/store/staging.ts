// Staging folders are temporary folders in which a backup is assembled or unpacked. The process that uses a folder
// holds a lock on it. The operating system drops that lock if the process dies, so other processes can recognise an
// abandoned folder and remove it.
import { closeSync, fsyncSync, mkdtempSync, openSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { connect } from "./sqlite/connect";

const PREFIX = ".infoagg-backup-";
const LOCK_FILE = "staging.lock";
/** An empty folder that is younger than this is left alone, because its creator may be about to lock it. */
const GRACE_MS = 60_000;

/** Locks a folder, using SQLite's file lock, until the result is disposed of. Throws if it is already locked. */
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
    const isNew = Math.abs(Date.now() - statSync(folder).mtimeMs) < GRACE_MS;
    if (isEmpty && isNew) return false;
    using _lock = lock(folder);
    return true;
  } catch {
    // The folder is in use, has just been removed, or belongs to another user.
    return false;
  }
}

/** Returns the staging folders in `parent` that killed processes have left behind. */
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

/** Creates a private staging folder in `parent`, after removing any abandoned ones. Disposing of it removes it. */
export function createStagingFolder(parent: string): { path: string } & Disposable {
  for (const abandoned of abandonedStagingFolders(parent)) rmSync(abandoned, { recursive: true, force: true });
  const path = mkdtempSync(join(parent, PREFIX));
  const remove = (): void => rmSync(path, { recursive: true, force: true });
  try {
    const folderLock = lock(path);
    return {
      path,
      [Symbol.dispose](): void {
        folderLock[Symbol.dispose]();
        remove();
      },
    };
  } catch (error) {
    remove();
    throw error;
  }
}

function syncToDisk(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Moves a finished file out of its staging folder. Once this returns, the file survives a power cut. */
export function publishFile(staged: string, destination: string): void {
  syncToDisk(staged, "r+");
  renameSync(staged, destination);
  try {
    syncToDisk(dirname(destination), "r");
  } catch {
    // Windows and some network file systems cannot sync a folder.
  }
}
