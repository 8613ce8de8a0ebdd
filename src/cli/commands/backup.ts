import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { prepareDataFolder } from "@/server/host/data-folder";
import { formatBytes } from "@/server/model/backups";
import { AppError, messageOf } from "@/server/model/errors";
import { readSettings, type Settings } from "@/server/settings";
import { backupFolder, listBackups, manualBackupName } from "@/server/store/backup-folder";
import { movedStoreWarning } from "@/server/store/sqlite/moved";
import { localTime, note, print, printJson, printList } from "../terminal";

type BackupOptions = { force?: boolean; verify?: boolean; list?: boolean; json?: boolean };

function fileAt(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  return join(path, manualBackupName(new Date()));
}

export function warnIfMoved(settings: Settings): void {
  const moved = movedStoreWarning(settings);
  if (moved) note(moved);
}

async function printBackups(dataDir: string, options: BackupOptions): Promise<void> {
  const backups = await listBackups(backupFolder(dataDir));
  if (!backups.length) return note(`There are no backups in ${backupFolder(dataDir)}.`);
  printList(options, backups, {
    NAME: ({ name }) => name,
    KIND: ({ kind }) => kind,
    SIZE: ({ bytes }) => formatBytes(bytes),
    MADE: ({ createdAt }) => localTime(createdAt),
  });
}

async function writeBackup(settings: Settings, path: string, { force, verify, json }: BackupOptions): Promise<void> {
  const file = fileAt(resolve(path));
  if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}.`);
  if (existsSync(file) && !force) throw new Error(`${file} exists. Name another file, or add --force.`);
  warnIfMoved(settings);
  const { createBackup } = await import("@/server/backup/create");
  const { hasKey, leftOut } = await createBackup(settings, file, { verify }).catch((error) => {
    throw new Error(`No backup was written. ${messageOf(error)}`);
  });
  if (json) return printJson({ file, bytes: statSync(file).size, hasKey, leftOut });
  print(`Backed up ${settings.databaseUrl ? "PostgreSQL and " : ""}${settings.dataDir} to ${file}`);
  for (const link of leftOut) print(`Left out ${link}, which is not a file inside its plugin.`);
  print(
    hasKey
      ? "It holds the key to your stored secrets, so keep it private."
      : "The key is in INFOAGG_SECRET, so it is not included. Keep it too: stored secrets cannot be read without it.",
  );
}

export function backupCommand(): Command {
  return new Command("backup")
    .description("write the database, the key and the plugins to one file; the app may be running")
    .argument("[path]", "the file, or a folder in which to name one by the time", ".")
    .option("--force", "replace the file if it exists")
    .option("--verify", "fail if the database is damaged, as a restore would")
    .option("--list", "write nothing, and list the data folder's backups/")
    .option("--json", "print JSON, for programs")
    .action(async (path: string, options: BackupOptions) => {
      const settings = readSettings(process.env);
      if (!options.list) return writeBackup(settings, path, options);
      if (path !== ".") throw new AppError("invalid", "--list takes no path. It lists the data folder's backups/.");
      await printBackups(settings.dataDir, options);
    });
}

/** A path, or else the name of a file in the data folder's `backups/`. */
function findBackup(dataDir: string, path: string): string {
  const places = [resolve(path), ...(basename(path) === path ? [join(backupFolder(dataDir), path)] : [])];
  const file = places.find((place) => statSync(place, { throwIfNoEntry: false })?.isFile());
  if (!file) throw new Error(`There is no file ${places.join(" or ")}.`);
  return file;
}

export function restoreCommand(): Command {
  return new Command("restore")
    .description("put a backup into the data folder, setting aside what is there; the app must be stopped")
    .argument("<file>", "a file from infoagg backup, or a name from infoagg backup --list")
    .action(async (path: string) => {
      const settings = readSettings(process.env);
      const { dataDir, secret, databaseUrl } = settings;
      const file = findBackup(dataDir, path);
      warnIfMoved(settings);
      prepareDataFolder(dataDir);
      const { restoreBackup } = await import("@/server/backup/restore");
      const { hasKey, replaced } = await restoreBackup(dataDir, file);
      print(`Restored ${file} to ${dataDir}`);
      if (replaced) print(`What was there is now in ${replaced}. Delete that once you are sure.`);
      if (databaseUrl) print("PostgreSQL is unchanged. Finish with infoagg move-to and an empty database's address.");
      if (!hasKey) print("The backup holds no key. Stored secrets need the INFOAGG_SECRET or secret.key of that time.");
      else if (secret)
        print("INFOAGG_SECRET is set, and overrides the key that was restored. Unset it if they differ.");
    });
}
