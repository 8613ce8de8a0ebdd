import { isDeepStrictEqual } from "node:util";
import type { Engine } from "../../../engine";
import { readPreferences, updatePreferences } from "../../../engine/preferences";
import { type BackupPolicy, DEFAULT_BACKUP_POLICY } from "../../../model/backups";
import { differences } from "../plan";
import type { Planning } from "./planning";

/** The section is left out while the policy is the default one. */
export async function exportBackups(engine: Engine): Promise<BackupPolicy | undefined> {
  const { backups } = await readPreferences(engine);
  return isDeepStrictEqual(backups, DEFAULT_BACKUP_POLICY) ? undefined : backups;
}

/** A file without the section changes nothing. Within the section, a key that is left out returns to its default. */
export async function planBackups({ engine, config, plan }: Planning): Promise<void> {
  if (!config.backups) return;
  const current = (await readPreferences(engine)).backups;
  const backups = { ...DEFAULT_BACKUP_POLICY, ...config.backups };
  plan.update({ kind: "preference", name: "backups", fields: differences(current, backups) }, () =>
    updatePreferences(engine, { backups }),
  );
}
