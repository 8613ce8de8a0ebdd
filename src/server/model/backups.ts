import { z } from "zod";

function wholeNumberUpTo(max: number): z.ZodNumber {
  const error = `must be a whole number from 1 to ${max}`;
  return z.int(error).min(1, error).max(max, error);
}

/** How often the app backs itself up, and how many of those backups it keeps. */
export const backupPolicySchema = z.object({
  everyHours: wholeNumberUpTo(8760).nullable().describe("The time between scheduled backups. Null turns them off"),
  keep: wholeNumberUpTo(1000).describe("How many scheduled backups are kept"),
});

export type BackupPolicy = z.output<typeof backupPolicySchema>;

export const DEFAULT_BACKUP_POLICY: BackupPolicy = { everyHours: 24, keep: 3 };

/** Formats a file size, for example as "1.2 GB". */
export function formatBytes(bytes: number): string {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}
