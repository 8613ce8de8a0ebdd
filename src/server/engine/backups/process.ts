// The app makes a backup by running `infoagg backup` in a process of its own. Unlike a thread, a process can be
// stopped in the middle of SQLite's synchronous copy, and it returns all of its memory when it ends.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { AppError } from "../../model/errors";
import { DIST } from "../../paths";
import { Reaper } from "../../reaper";
import type { Settings } from "../../settings";

type BackupSettings = Pick<Settings, "dataDir" | "databaseUrl" | "secret">;

/** Thrown when a backup is stopped because the app shuts down. It does not count as a failed backup. */
export class Interrupted extends AppError {
  constructor() {
    super("unavailable", "The backup was stopped, because the app is shutting down. Make it again after the restart.");
  }
}

/**
 * A terminal or a service manager sends these to the app and to its child processes at once. So a backup process that
 * one of them ends counts as interrupted, not as failed.
 */
const SHUTDOWN_SIGNALS = ["SIGINT", "SIGTERM"];

/** Writes a backup to `file`, and returns the paths in the plugins folder that it had to leave out. */
export async function runBackupProcess(
  { dataDir, databaseUrl, secret }: BackupSettings,
  file: string,
  stopping: AbortSignal,
): Promise<string[]> {
  if (stopping.aborted) throw new Interrupted();
  const child = spawn(process.execPath, [join(DIST, "server/cli.js"), "backup", "--verify", "--json", file], {
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, INFOAGG_DATA_DIR: dataDir, DATABASE_URL: databaseUrl, INFOAGG_SECRET: secret },
  });
  // The reaper ends the child if this process is killed.
  const reaper = new Reaper();
  const kill = (): boolean => child.kill("SIGKILL");
  stopping.addEventListener("abort", kill);
  try {
    if (child.pid) reaper.watch([child.pid]);
    const [[code, signal], output, errors] = await Promise.all([
      once(child, "close"),
      text(child.stdout),
      text(child.stderr),
    ]);
    if (code === 0) return JSON.parse(output).leftOut;
    if (stopping.aborted || SHUTDOWN_SIGNALS.includes(signal)) throw new Interrupted();
    if (signal) throw new AppError("unavailable", `No backup was written. Its process was ended by ${signal}.`);
    // Warnings may precede the line that gives the cause.
    const cause = errors.split("\n").findLast((line) => line.startsWith("No backup was written.")) ?? errors.trim();
    throw new AppError("unavailable", cause || `No backup was written. Its process exited with ${code}.`);
  } finally {
    stopping.removeEventListener("abort", kill);
    reaper.watch([]);
  }
}
