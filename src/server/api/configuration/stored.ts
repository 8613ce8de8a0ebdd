import type { Engine } from "../../engine";
import type { DisplayManifest, Manifest, ProviderManifest } from "../../model/manifest";
import type { Dashboard, Folder, Mapping } from "../../model/views";
import type { DisplayRecord, ProviderRecord } from "../../store";
import { readAll } from "../../store/paging";
import { NAME_LENGTH } from "../inputs";

export type Stored = {
  dashboards: Dashboard[];
  folders: Folder[];
  providers: ProviderRecord[];
  displays: DisplayRecord[];
  mappings: Mapping[];
};

/** A name that a source gave may be one that the owner could not, and an export must be fit to apply. */
function withWritableName<Thing extends { id: number; name: string }>(thing: Thing): Thing {
  const line = thing.name.replace(/\p{Cc}+/gu, " ").trim();
  return { ...thing, name: line.slice(0, NAME_LENGTH).toWellFormed().trim() || String(thing.id) };
}

/** Its manifest as it was last known, whether or not it can run. */
export function manifestOf(engine: Engine, plugin: string, kind: "provider"): ProviderManifest | undefined;
export function manifestOf(engine: Engine, plugin: string, kind: "display"): DisplayManifest | undefined;
export function manifestOf({ registry }: Engine, plugin: string, kind: Manifest["kind"]): Manifest | undefined {
  const manifest = registry.find(plugin)?.manifest;
  return manifest?.kind === kind ? manifest : undefined;
}

/** All that a configuration covers. Devices are not among it, since only their own browser can make one. */
export async function readStored(engine: Engine): Promise<Stored> {
  const { read } = engine.store;
  // Mappings come first, so that what they name is read after them.
  const mappings = await readAll(read.mappings);
  const displays = (await readAll(read.displays)).filter(
    ({ plugin }) => manifestOf(engine, plugin, "display")?.role !== "device",
  );
  return {
    displays,
    mappings: mappings.filter(({ displayId }) => displays.some(({ id }) => id === displayId)),
    providers: (await readAll(read.providers)).map(withWritableName),
    folders: (await readAll(read.folders)).map(withWritableName),
    dashboards: await readAll(read.dashboards),
  };
}
