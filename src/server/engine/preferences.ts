import { type BackupPolicy, DEFAULT_BACKUP_POLICY } from "../model/backups";
import { isObject } from "../model/json";
import type { Preferences } from "../model/views";
import type { EngineContext } from "./context";

export async function readPreferences({ store }: Pick<EngineContext, "store">): Promise<Preferences> {
  const stored = await store.read.setting("preferences");
  return {
    timezone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC",
    retention: {},
    allowHosts: [],
    remotePictures: true,
    backups: DEFAULT_BACKUP_POLICY,
    ...(isObject(stored) && stored),
  };
}

/** A backup setting that the patch leaves out keeps its value. */
export async function updatePreferences(
  parts: Pick<EngineContext, "store" | "network">,
  patch: Partial<Omit<Preferences, "backups">> & { backups?: Partial<BackupPolicy> },
): Promise<Preferences> {
  const backups = patch.backups && { ...(await readPreferences(parts)).backups, ...patch.backups };
  await parts.store.write.patchPreferences({ ...patch, backups });
  await parts.network.refresh();
  return readPreferences(parts);
}
