import Database from "better-sqlite3";

const PAGES_AT_ONCE = 1000;

/**
 * Gives some free pages back to the disk, and says whether more are left. It has a connection of its own, since this
 * pragma must be stepped to its end, which Prisma does not do. It waits for nothing: the writer is on this thread.
 */
export function reclaimSpace(file: string): boolean {
  const database = new Database(file, { timeout: 0 });
  try {
    const free = (): number => Number(database.pragma("freelist_count", { simple: true }));
    const before = free();
    database.exec(`PRAGMA incremental_vacuum(${PAGES_AT_ONCE})`);
    if (free() > 0 && free() < before) return true;
    database.pragma("wal_checkpoint(TRUNCATE)");
    return false;
  } catch (error) {
    if ((error as { code?: string }).code === "SQLITE_BUSY") return true;
    throw error;
  } finally {
    database.close();
  }
}
