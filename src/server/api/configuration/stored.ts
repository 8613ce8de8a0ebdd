// Reads the current set-up from the store, to export it or to compare it with a configuration document.
import type { Engine } from "../../engine";
import type { DisplayManifest, Manifest, ProviderManifest } from "../../model/manifest";
import type { Dashboard, Folder, Mapping } from "../../model/views";
import type { DisplayRecord, ProviderRecord } from "../../store";
import { readAll } from "../../store/paging";
import { MAX_NAME_LENGTH } from "../inputs";

export type StoredSetup = {
  dashboards: Dashboard[];
  folders: Folder[];
  providers: ProviderRecord[];
  displays: DisplayRecord[];
  mappings: Mapping[];
};

/**
 * Returns a copy of a provider or a folder, with its name corrected so that an exported document can be applied again.
 * A name that came from outside, such as a feed's title, may be too long, be empty or have several lines.
 */
function withValidName<Thing extends { id: number; name: string }>(thing: Thing): Thing {
  const line = thing.name.replace(/\p{Cc}+/gu, " ").trim();
  return { ...thing, name: line.slice(0, MAX_NAME_LENGTH).toWellFormed().trim() || String(thing.id) };
}

/** Returns a plugin's last known manifest, whether or not the plugin can run now. */
export function lastKnownManifest(engine: Engine, plugin: string, kind: "provider"): ProviderManifest | undefined;
export function lastKnownManifest(engine: Engine, plugin: string, kind: "display"): DisplayManifest | undefined;
export function lastKnownManifest({ registry }: Engine, plugin: string, kind: Manifest["kind"]): Manifest | undefined {
  const manifest = registry.find(plugin)?.manifest;
  return manifest?.kind === kind ? manifest : undefined;
}

/**
 * Reads everything that a configuration describes. Devices are left out, because a device can be created only by the
 * browser that it stands for.
 */
export async function readStoredSetup(engine: Engine): Promise<StoredSetup> {
  const { read } = engine.store;
  // Mappings are read first, so that a mapping that is added meanwhile cannot refer to a new provider, folder or
  // display that is missing from the other lists.
  const mappings = await readAll(read.mappings);
  const allDisplays = await readAll(read.displays);
  const displays = allDisplays.filter(({ plugin }) => lastKnownManifest(engine, plugin, "display")?.role !== "device");
  return {
    displays,
    mappings: mappings.filter(({ displayId }) => displays.some(({ id }) => id === displayId)),
    providers: (await readAll(read.providers)).map(withValidName),
    folders: (await readAll(read.folders)).map(withValidName),
    dashboards: await readAll(read.dashboards),
  };
}
