import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { prepareDataFolder } from "@/server/host/data-folder";
import { messageOf } from "@/server/model/errors";
import { readSettings } from "@/server/settings";
import { manualBackupName } from "@/server/store/backup-folder";
import { print, printJson } from "../terminal";

function fileAt(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  return join(path, manualBackupName(new Date()));
}

export function backupCommand(): Command {
  return new Command("backup")
    .description("write the database, the key and the plugins to one file; the app may be running")
    .argument("[path]", "the file, or a folder in which to name one by the time", ".")
    .option("--force", "replace the file if it exists")
    .option("--json", "print JSON, for programs")
    .action(async (path: string, { force, json }: { force?: boolean; json?: boolean }) => {
      const settings = readSettings(process.env);
      const file = fileAt(resolve(path));
      if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}.`);
      if (existsSync(file) && !force) throw new Error(`${file} exists. Name another file, or add --force.`);
      const { createBackup } = await import("@/server/backup/create");
      const { hasKey, leftOut } = await createBackup(settings, file).catch((error) => {
        throw new Error(`No backup was written. ${messageOf(error)}`);
      });
      if (json) return printJson({ file, bytes: statSync(file).size, hasKey, leftOut });
      print(`Backed up ${settings.dataDir} to ${file}`);
      for (const link of leftOut) print(`Left out ${link}, which is not a file inside its plugin.`);
      print(
        hasKey
          ? "It holds the key to your stored secrets, so keep it private."
          : "The key is in INFOAGG_SECRET, so it is not included. Keep it too: stored secrets cannot be read without it.",
      );
    });
}

export function restoreCommand(): Command {
  return new Command("restore")
    .description("put a backup into the data folder, setting aside what is there; the app must be stopped")
    .argument("<file>", "a file from infoagg backup, or from the data folder's backups/")
    .action(async (path: string) => {
      const { dataDir, secret, databaseUrl } = readSettings(process.env);
      const file = resolve(path);
      if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error(`There is no file ${file}.`);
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
