// The app makes a backup by running `infoagg backup` in a process of its own. Unlike a thread, a process can be
// stopped in the middle of SQLite's synchronous copy, runs at a low priority, and returns all of its memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants, setPriority } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { AppError } from "../../model/errors";
import { DIST } from "../../paths";
import { Reaper } from "../../reaper";
import type { Settings } from "../../settings";

export type BackupSettings = Pick<Settings, "dataDir" | "databaseUrl" | "secret">;

/** The backup did not fail: the app is shutting down. */
export class Interrupted extends AppError {
  constructor() {
    super("unavailable", "The backup was stopped, because the app is shutting down. Make it again after the restart.");
  }
}

/** A terminal or a service manager sends these to the app and to its child processes at once. */
const SHUTDOWN_SIGNALS = ["SIGINT", "SIGTERM"];

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The app already runs at a lower priority than this, or the process has ended.
  }
}

/** Writes a backup to `file`, and returns the paths in the plugins folder that it had to leave out. */
export async function runBackupProcess(
  { dataDir, databaseUrl, secret }: BackupSettings,
  file: string,
  stopping: AbortSignal,
): Promise<string[]> {
  if (stopping.aborted) throw new Interrupted();
  const child = spawn(process.execPath, [join(DIST, "server/cli.js"), "backup", "--json", file], {
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, INFOAGG_DATA_DIR: dataDir, DATABASE_URL: databaseUrl, INFOAGG_SECRET: secret },
  });
  const reaper = new Reaper();
  const kill = (): void => void child.kill("SIGKILL");
  stopping.addEventListener("abort", kill);
  try {
    if (child.pid) {
      reaper.watch([child.pid]);
      lowerPriority(child.pid);
    }
    const [[code, signal], output, errors] = await Promise.all([
      once(child, "close"),
      text(child.stdout),
      text(child.stderr),
    ]);
    if (code === 0) return JSON.parse(output).leftOut;
    if (stopping.aborted || SHUTDOWN_SIGNALS.includes(signal)) throw new Interrupted();
    if (signal) throw new AppError("unavailable", `No backup was written. Its process was ended by ${signal}.`);
    throw new AppError("unavailable", errors.trim() || `No backup was written. Its process exited with ${code}.`);
  } finally {
    stopping.removeEventListener("abort", kill);
    reaper.watch([]);
  }
}
