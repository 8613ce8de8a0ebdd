import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./client";
import { runCommand } from "./server";
import { until } from "./until";

/** Everything in the data folder's `backups/`, hidden files too. */
export const filesInBackups = ({ dataDir }) => readdirSync(join(dataDir, "backups")).sort();

/** Restores a backup with the real command, into a new data folder, and returns that. */
export async function restoreElsewhere(file) {
  const dataDir = scratchFolder();
  onTestFinished(() => rmSync(dataDir, { recursive: true, force: true }));
  const { code, stderr } = await runCommand(["restore", file], { env: { INFOAGG_DATA_DIR: dataDir } });
  if (code !== 0) throw new Error(stderr);
  return dataDir;
}

/**
 * Makes backups hang halfway, after they have copied the database: the key becomes a named pipe that nobody writes to.
 * A running app has read its key already, but cannot start again before `release`.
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
