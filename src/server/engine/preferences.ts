// The preferences that the owner sets on the Settings screen, and the network policy that depends on them.

import { isObject } from "../model/json";
import { type BackupPolicy, DEFAULT_BACKUP_POLICY } from "../model/preferences";
import type { Preferences } from "../model/views";
import type { NetworkPolicy } from "../net/policy";
import { networkPolicy, type Settings } from "../settings";
import type { Store } from "../store";

/** Returns the stored preferences, with a default for each that has not been set. */
export async function readPreferences({ store }: { store: Store }): Promise<Preferences> {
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

/** Saves the preferences that `patch` names. Within `backups` too, a field that it leaves out keeps its value. */
export async function updatePreferences(
  context: { store: Store; network: Network },
  patch: Partial<Omit<Preferences, "backups">> & { backups?: Partial<BackupPolicy> },
): Promise<Preferences> {
  const backups = patch.backups && { ...(await readPreferences(context)).backups, ...patch.backups };
  await context.store.write.patchPreferences({ ...patch, backups });
  await context.network.refresh();
  return readPreferences(context);
}

/** Holds the network policy that runs start with. It allows the hosts from the environment and from the preferences. */
export class Network {
  /** This object is changed in place, so code that keeps a reference to it always has the current policy. */
  readonly policy: NetworkPolicy;
  /** The allowed hosts from the environment, which the Settings screen cannot remove. */
  readonly fixedHosts: string[];

  constructor(
    private readonly store: Store,
    settings: Settings,
  ) {
    this.policy = networkPolicy(settings);
    this.fixedHosts = settings.allowHosts;
  }

  async refresh(): Promise<void> {
    const { allowHosts } = await readPreferences({ store: this.store });
    this.policy.allowHosts = [...this.fixedHosts, ...allowHosts];
  }
}
