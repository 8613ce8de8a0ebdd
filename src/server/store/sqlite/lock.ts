import { join } from "node:path";
import Database from "better-sqlite3";
import { AppError } from "../../model/errors";

/**
 * Claims a data folder for this process, and gives the way to let go. It is SQLite's lock on an empty file, which
 * the operating system drops however the process ends, so there is never a stale one.
 */
export function lockFolder(folder: string, advice = "Stop it, or set INFOAGG_DATA_DIR to another folder."): () => void {
  const lock = new Database(join(folder, "instance.lock"), { timeout: 1000 });
  try {
    lock.pragma("journal_mode = MEMORY");
    lock.exec("BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    if ((error as { code?: string }).code !== "SQLITE_BUSY") throw error;
    throw new AppError("unavailable", `Another instance is already using ${folder}. ${advice}`);
  }
  return () => lock.close();
}
