// `infoagg backup` and `infoagg restore`. They work on the data folder directly, and do not use the app's API.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { prepareDataFolder } from "@/server/host/data-folder";
import { AppError, messageOf } from "@/server/model/errors";
import { formatBytes } from "@/server/model/preferences";
import { readSettings, type Settings } from "@/server/settings";
import { backupFolder, listBackups, manualBackupName } from "@/server/store/backup-folder";
import { movedStoreWarning } from "@/server/store/sqlite/file";
import { formatLocalTime, print, printJson, printList, printNote } from "../terminal";

type BackupFlags = { force?: boolean; verify?: boolean; list?: boolean; json?: boolean };

/** Warns if the command is about to use an SQLite store that `infoagg move-to` has since copied to PostgreSQL. */
export function warnIfStoreMoved(settings: Settings): void {
  const warning = movedStoreWarning(settings);
  if (warning) printNote(warning);
}

/** Returns the file to write. If `path` is a folder, that is a file inside it, named after the current time. */
function backupFileFor(path: string): string {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  return isFolder ? join(path, manualBackupName(new Date())) : path;
}

async function printBackups(dataDir: string, flags: BackupFlags): Promise<void> {
  const backups = await listBackups(backupFolder(dataDir));
  if (!backups.length) return printNote(`There are no backups in ${backupFolder(dataDir)}.`);
  printList(flags, backups, {
    NAME: ({ name }) => name,
    KIND: ({ kind }) => kind,
    SIZE: ({ bytes }) => formatBytes(bytes),
    MADE: ({ createdAt }) => formatLocalTime(createdAt),
  });
}

async function writeBackup(settings: Settings, path: string, { force, verify, json }: BackupFlags): Promise<void> {
  const file = backupFileFor(resolve(path));
  if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}.`);
  if (existsSync(file) && !force) throw new Error(`${file} exists already. Choose another file, or add --force.`);
  warnIfStoreMoved(settings);

  const { createBackup } = await import("@/server/backup/create");
  const { hasKey, leftOut } = await createBackup(settings, file, { verify }).catch((error) => {
    throw new Error(`No backup was written. ${messageOf(error)}`);
  });

  if (json) return printJson({ file, bytes: statSync(file).size, hasKey, leftOut });
  print(`Backed up ${settings.databaseUrl ? "PostgreSQL and " : ""}${settings.dataDir} to ${file}`);
  for (const link of leftOut) print(`Left out ${link}, which is not a file inside its plugin.`);
  print(
    hasKey
      ? "The backup holds the key to your stored secrets, so keep it private."
      : "The key is in INFOAGG_SECRET, so it is not included. Keep it too: stored secrets cannot be read without it.",
  );
}

export function backupCommand(): Command {
  return new Command("backup")
    .description("write the database, the secret key and the plugins to one file; the app may be running")
    .argument("[path]", "the file to write, or a folder in which to create a file named after the current time", ".")
    .option("--force", "replace the file if it exists")
    .option("--verify", "check the database as a restore would, and fail if it is damaged")
    .option("--list", "list the backups in the data folder's backups/, without making one")
    .option("--json", "print the result as JSON")
    .action(async (path: string, flags: BackupFlags) => {
      const settings = readSettings(process.env);
      if (!flags.list) return writeBackup(settings, path, flags);
      if (path !== ".") throw new AppError("invalid", "--list takes no path. It lists the data folder's backups/.");
      await printBackups(settings.dataDir, flags);
    });
}

/** Finds the file to restore. A name without a folder is also looked for in the data folder's `backups/`. */
function findBackup(dataDir: string, path: string): string {
  const candidates = [resolve(path)];
  if (basename(path) === path) candidates.push(join(backupFolder(dataDir), path));
  const file = candidates.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
  if (!file) throw new Error(`There is no file ${candidates.join(" or ")}.`);
  return file;
}

async function restore(path: string): Promise<void> {
  const settings = readSettings(process.env);
  const { dataDir, secret, databaseUrl } = settings;
  const file = findBackup(dataDir, path);
  warnIfStoreMoved(settings);
  prepareDataFolder(dataDir);

  const { restoreBackup } = await import("@/server/backup/restore");
  const { hasKey, replaced } = await restoreBackup(dataDir, file);

  print(`Restored ${file} to ${dataDir}`);
  if (replaced) print(`The previous data is now in ${replaced}. Delete that folder once you no longer need it.`);
  if (databaseUrl) print("PostgreSQL is unchanged. To finish, run infoagg move-to with the URL of an empty database.");
  if (!hasKey) {
    print("The backup holds no key. Its stored secrets need the INFOAGG_SECRET or secret.key that was in use then.");
  } else if (secret) {
    print("INFOAGG_SECRET is set, and overrides the key that was restored. Unset it if the two differ.");
  }
}

export function restoreCommand(): Command {
  return new Command("restore")
    .description("restore a backup, and move the current data to another folder; the app must be stopped")
    .argument("<file>", "a file from infoagg backup, or a name from infoagg backup --list")
    .action(restore);
}
