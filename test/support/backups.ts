import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./client";
import { runCommand } from "./server";
import { until } from "./until";

/** Lists everything in the data folder's `backups/`, including hidden files. */
export const filesInBackups = ({ dataDir }) => readdirSync(join(dataDir, "backups")).sort();

/** Restores a backup into a new data folder with the real command, and returns the folder's path. */
export async function restoreElsewhere(file) {
  const dataDir = scratchFolder();
  onTestFinished(() => rmSync(dataDir, { recursive: true, force: true }));
  const { code, stderr } = await runCommand(["restore", file], { env: { INFOAGG_DATA_DIR: dataDir } });
  if (code !== 0) throw new Error(stderr);
  return dataDir;
}

/**
 * Makes backups hang after they have copied the database, by replacing the key file with a named pipe that nothing
 * writes to. A running app is unaffected, since it has already read its key, but it cannot restart until `release` has
 * put the file back.
 */
export function holdUpBackups({ dataDir }) {
  const key = join(dataDir, "secret.key");
  const folder = join(dataDir, "backups");
  renameSync(key, `${key}.real`);
  execFileSync("mkfifo", [key]);
  const isStaged = (name) => existsSync(join(folder, name, "infoagg.db"));
  return {
    begun: () => until("a backup to begin", () => existsSync(folder) && readdirSync(folder).find(isStaged)),
    release: () => renameSync(`${key}.real`, key),
  };
}
