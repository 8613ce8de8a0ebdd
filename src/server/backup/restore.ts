import { existsSync, lstatSync, mkdtempSync, renameSync } from "node:fs";
import { chmod, copyFile, open } from "node:fs/promises";
import { join } from "node:path";
import { extract } from "tar";
import { KEY_FILE } from "../engine/vault";
import { messageOf } from "../model/errors";
import { isDatabase, prepareForRestore } from "../store/sqlite/backup";
import { lockFolder } from "../store/sqlite/connect";
import { DATABASE_FILE } from "../store/sqlite/file";
import { appliedMigrations } from "../store/sqlite/migrate";
import { createStagingFolder } from "../store/staging";
import { PLUGINS_FOLDER } from "./create";

/**
 * The files that SQLite keeps next to a database. A restore moves the old ones away, because SQLite would otherwise
 * apply them to the restored database.
 */
const SQLITE_SIDE_FILES = ["wal", "shm", "journal"].map((suffix) => `${DATABASE_FILE}-${suffix}`);

type RestoreResult = {
  /** Whether the backup included the key file. */
  hasKey: boolean;
  /** The folder that the previous files were moved to. Undefined if there was nothing to replace. */
  replaced?: string;
};

/**
 * Unpacks a backup into the staging folder and checks it. The file may also be a plain SQLite database, such as the
 * copy that the app saves before a migration.
 */
async function unpack(file: string, staging: string): Promise<void> {
  const database = join(staging, DATABASE_FILE);
  if (isDatabase(file)) await copyFile(file, database);
  else await extract({ file, cwd: staging, strict: true, preserveOwner: false });

  const hasDatabase = lstatSync(database, { throwIfNoEntry: false })?.isFile();
  if (!hasDatabase || !appliedMigrations(database, "Its database").length)
    throw new Error("It is not a backup of this app.");
  await chmod(database, 0o600);
  prepareForRestore(database);

  const keyFile = join(staging, KEY_FILE);
  if (!existsSync(keyFile)) return;
  await using key = await open(keyFile, "r+");
  await key.sync();
}

/** Moves the named files out of the way, into a new folder inside the data folder. Returns that folder. */
function moveOldFiles(dataDir: string, names: string[]): string {
  const day = new Date().toISOString().slice(0, 10);
  const folder = mkdtempSync(join(dataDir, `replaced-${day}-`));
  for (const name of names) renameSync(join(dataDir, name), join(folder, name));
  return folder;
}

/**
 * Moves the unpacked files into the data folder, using only renames, with the database last. If the backup has no key
 * or no plugins folder, the existing one stays in place.
 */
function moveIntoPlace(staging: string, dataDir: string): RestoreResult {
  const incoming = [PLUGINS_FOLDER, KEY_FILE, DATABASE_FILE].filter((name) => existsSync(join(staging, name)));
  // The old plugins folder is moved first. If it is a mount point the rename fails, and nothing has been changed yet.
  const movedFirst = incoming.filter((name) => name === PLUGINS_FOLDER);
  const toReplace = new Set([...movedFirst, ...SQLITE_SIDE_FILES, ...incoming]);
  const outgoing = [...toReplace].filter((name) => existsSync(join(dataDir, name)));

  const replaced = outgoing.length ? moveOldFiles(dataDir, outgoing) : undefined;
  for (const name of incoming) renameSync(join(staging, name), join(dataDir, name));
  return { hasKey: incoming.includes(KEY_FILE), replaced };
}

/**
 * Restores a backup into the data folder of a stopped app. The existing files are not touched until the backup has been
 * unpacked and checked. They are then moved to another folder, and never deleted.
 */
export async function restoreBackup(dataDir: string, file: string): Promise<RestoreResult> {
  using _lock = { [Symbol.dispose]: lockFolder(dataDir, "Stop it before you restore.") };
  using staging = createStagingFolder(dataDir);
  await unpack(file, staging.path).catch((error) => {
    throw new Error(`${file} cannot be restored, and nothing was changed. ${messageOf(error)}`);
  });
  return moveIntoPlace(staging.path, dataDir);
}
