// Names and lists the files in `backups/`, inside the data folder.
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Backup } from "../model/views";

/** Only files with these names are listed, so unfinished backups and the owner's other files are never touched. */
const NAME_PATTERNS: Record<Backup["kind"], RegExp> = {
  scheduled: /^scheduled-\d+-\d{8}T\d{6}Z\.tar\.gz$/,
  manual: /^infoagg-\d{8}T\d{6}Z(-\d+)?\.tar\.gz$/,
  migration: /^before-\d{4}_[\w-]+\.db$/,
};

/** The key of the setting that records when the last scheduled backup was made. */
export const BACKUP_SCHEDULE_KEY = "backupSchedule";

export function backupFolder(dataDir: string): string {
  return join(dataDir, "backups");
}

function timestamp(time: Date): string {
  return time.toISOString().replace(/[-:]|\.\d+/g, "");
}

/** Returns an unused name for a manual backup. If another was made in the same second, a number follows the time. */
export function manualBackupName(time: Date, existing: Backup[] = []): string {
  const taken = new Set(existing.map(({ name }) => name));
  let name = `infoagg-${timestamp(time)}.tar.gz`;
  for (let number = 2; taken.has(name); number++) name = `infoagg-${timestamp(time)}-${number}.tar.gz`;
  return name;
}

function serialNumber({ name }: Backup): number {
  return Number(name.split("-")[1]);
}

/** Returns the scheduled backups, latest first. It sorts by serial number, because the clock may have been set back. */
export function scheduledBackups(backups: Backup[]): Backup[] {
  return backups.filter(({ kind }) => kind === "scheduled").sort((a, b) => serialNumber(b) - serialNumber(a));
}

export function scheduledBackupName(time: Date, existing: Backup[]): string {
  const [last] = scheduledBackups(existing);
  const number = last ? serialNumber(last) + 1 : 1;
  return `scheduled-${number}-${timestamp(time)}.tar.gz`;
}

/** Returns the time in a backup's name. Unlike the file's modification time, it stays the same in a copy. */
function timeInName(name: string): Date | undefined {
  const parts = /(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z/.exec(name);
  if (!parts) return undefined;
  const time = new Date(`${parts.slice(1, 4).join("-")}T${parts.slice(4).join(":")}Z`);
  return Number.isNaN(time.getTime()) ? undefined : time;
}

/** A `catch` handler that ignores a missing file. The owner or another node may delete one at any moment. */
function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
  return undefined;
}

/** Returns the backups in a folder, newest first. */
export async function listBackups(folder: string): Promise<Backup[]> {
  const kinds = Object.keys(NAME_PATTERNS) as Backup["kind"][];
  const backups: Backup[] = [];
  const names = (await readdir(folder).catch(ignoreMissing)) ?? [];
  for (const name of names) {
    const kind = kinds.find((each) => NAME_PATTERNS[each].test(name));
    if (!kind) continue;
    const stats = await stat(join(folder, name)).catch(ignoreMissing);
    if (!stats?.isFile()) continue;
    const createdAt = timeInName(name) ?? stats.mtime;
    backups.push({ name, kind, bytes: stats.size, createdAt: createdAt.toISOString() });
  }
  // Of two backups from the same second, the later one has a number added to its name, so the longer name comes first.
  return backups.sort((a, b) => b.createdAt.localeCompare(a.createdAt) || b.name.length - a.name.length);
}
