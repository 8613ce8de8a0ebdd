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
  context: Pick<EngineContext, "store" | "network">,
  patch: Partial<Omit<Preferences, "backups">> & { backups?: Partial<BackupPolicy> },
): Promise<Preferences> {
  const backups = patch.backups && { ...(await readPreferences(context)).backups, ...patch.backups };
  await context.store.write.patchPreferences({ ...patch, backups });
  await context.network.refresh();
  return readPreferences(context);
}
