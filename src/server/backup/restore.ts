import { existsSync, lstatSync, mkdtempSync, renameSync } from "node:fs";
import { chmod, copyFile, open } from "node:fs/promises";
import { join } from "node:path";
import { extract } from "tar";
import { KEY_FILE } from "../engine/vault";
import { messageOf } from "../model/errors";
import { isDatabase, readyForRestore } from "../store/sqlite/backup";
import { DATABASE_FILE } from "../store/sqlite/file";
import { lockFolder } from "../store/sqlite/lock";
import { appliedMigrations } from "../store/sqlite/migrate";
import { createStagingFolder } from "../store/staging";
import { PLUGINS } from "./plugins";

/** Left behind, they would be taken for part of the restored database. */
const COMPANIONS = ["wal", "shm", "journal"].map((ending) => `${DATABASE_FILE}-${ending}`);

/** `replaced` is the folder that now holds what was there before, if anything was. */
export type Restored = { hasKey: boolean; replaced?: string };

/** A bare database is what is kept from before a migration. */
async function unpack(file: string, stage: string): Promise<void> {
  const database = join(stage, DATABASE_FILE);
  if (isDatabase(file)) await copyFile(file, database);
  else await extract({ file, cwd: stage, strict: true, preserveOwner: false });
  if (!lstatSync(database, { throwIfNoEntry: false })?.isFile() || !appliedMigrations(database, "Its database").length)
    throw new Error("It is not a backup of this app.");
  await chmod(database, 0o600);
  readyForRestore(database);
  if (!existsSync(join(stage, KEY_FILE))) return;
  await using key = await open(join(stage, KEY_FILE), "r+");
  await key.sync();
}

/** Only renames, with the database last. What the backup does not hold stays where it is. */
function swap(stage: string, dataDir: string): Restored {
  const incoming = [PLUGINS, KEY_FILE, DATABASE_FILE].filter((name) => existsSync(join(stage, name)));
  // The plugins folder goes first: if it is a mount point it cannot, and then nothing has moved.
  const outgoing = [...new Set([...incoming.filter((name) => name === PLUGINS), ...COMPANIONS, ...incoming])].filter(
    (name) => existsSync(join(dataDir, name)),
  );
  const day = new Date().toISOString().slice(0, 10);
  const replaced = outgoing.length ? mkdtempSync(join(dataDir, `replaced-${day}-`)) : undefined;
  if (replaced) for (const name of outgoing) renameSync(join(dataDir, name), join(replaced, name));
  for (const name of incoming) renameSync(join(stage, name), join(dataDir, name));
  return { hasKey: incoming.includes(KEY_FILE), replaced };
}

/** Nothing in the data folder is touched until the backup has been unpacked and checked, and nothing is deleted. */
export async function restoreBackup(dataDir: string, file: string): Promise<Restored> {
  using _lock = { [Symbol.dispose]: lockFolder(dataDir, "Stop it before you restore.") };
  using stage = createStagingFolder(dataDir);
  await unpack(file, stage.path).catch((error) => {
    throw new Error(`${file} cannot be restored, and nothing was changed. ${messageOf(error)}`);
  });
  return swap(stage.path, dataDir);
}
