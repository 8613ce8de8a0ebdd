// Direct SQLite connections, without Prisma.
import { join } from "node:path";
import Database from "better-sqlite3";
import { AppError } from "../../model/errors";

/** Opens a connection, which `using` closes. */
export function connect(file: string, options: Database.Options = {}): Database.Database & Disposable {
  const database = new Database(file, options);
  return Object.assign(database, {
    [Symbol.dispose](): void {
      database.close();
    },
  });
}

/** Whether SQLite failed because another connection holds a lock. */
export function isBusy(error: unknown): boolean {
  return (error as { code?: string }).code === "SQLITE_BUSY";
}

/**
 * Locks a data folder for this process, and returns a function that unlocks it. If another process has the lock, it
 * throws an error whose message ends with `advice`.
 *
 * The lock is SQLite's lock on an empty database file. The operating system releases that however the process ends, so
 * a crash never leaves a stale lock.
 */
export function lockFolder(folder: string, advice = "Stop it, or set INFOAGG_DATA_DIR to another folder."): () => void {
  const lock = new Database(join(folder, "instance.lock"), { timeout: 1000 });
  try {
    lock.pragma("journal_mode = MEMORY");
    lock.exec("BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    if (!isBusy(error)) throw error;
    throw new AppError("unavailable", `Another instance is already using ${folder}. ${advice}`);
  }
  return () => lock.close();
}
