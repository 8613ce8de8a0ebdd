// The preferences that have a structure of their own: retention, and the backup policy.
import { z } from "zod";

const atLeastOne = (max: number): z.ZodNumber => z.int("must be a whole number").min(1, "must be 1 or more").max(max);

/** How long, and how many, of a provider's items are kept. If neither limit is set, all are kept for ever. */
export const retentionSchema = z.object({
  days: atLeastOne(36_500)
    .nullish()
    .describe("Purge items that were last received or changed more than this many days ago"),
  count: atLeastOne(1_000_000_000).nullish().describe("Keep this many of the newest items, and purge the rest"),
});

export type Retention = z.output<typeof retentionSchema>;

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
