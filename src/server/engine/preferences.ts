import { isObject } from "../model/json";
import type { Preferences } from "../model/views";
import type { Parts } from "./parts";

export async function readPreferences({ store }: Pick<Parts, "store">): Promise<Preferences> {
  const stored = await store.read.setting("preferences");
  return {
    timezone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC",
    retention: {},
    allowHosts: [],
    remotePictures: true,
    ...(isObject(stored) && stored),
  };
}

export async function updatePreferences(
  parts: Pick<Parts, "store" | "network">,
  patch: Partial<Preferences>,
): Promise<Preferences> {
  await parts.store.write.patchPreferences(patch);
  await parts.network.refresh();
  return readPreferences(parts);
}
