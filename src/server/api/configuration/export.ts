// Writes the app's current set-up as a configuration document.
import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import type { Engine } from "../../engine";
import { maskSecrets } from "../../engine/plugins/secrets";
import { readPreferences } from "../../engine/preferences";
import { DEFAULT_TIMEOUT_SECONDS } from "../../engine/providers";
import type { Manifest } from "../../model/manifest";
import { DEFAULT_BACKUP_POLICY } from "../../model/preferences";
import type { Mapping } from "../../model/views";
import type { DisplayRecord, ProviderRecord } from "../../store";
import type { Configuration, SectionEntry } from "./document";
import { nonDefaultSettings } from "./settings";
import { lastKnownManifest, readStoredSetup } from "./stored";

type Named = { id: number; name: string };

/**
 * The refs of one kind of thing, such as providers, by id. A ref is the text by which other entries refer to a thing.
 */
type Refs = Map<number | null, string>;

type RefsBySection = Record<"dashboards" | "folders" | "providers" | "displays", Refs>;

/** Gives each thing a ref, which is normally its name. Two things named "News" get the refs "News 1" and "News 2". */
function assignRefs(things: Named[]): Refs {
  const nameCounts = new Map<string, number>();
  for (const { name } of things) nameCounts.set(name, (nameCounts.get(name) ?? 0) + 1);

  const taken = new Set(nameCounts.keys());
  function withFreeNumber(name: string): string {
    let number = 1;
    while (taken.has(`${name} ${number}`)) number++;
    taken.add(`${name} ${number}`);
    return `${name} ${number}`;
  }
  return new Map(things.map(({ id, name }) => [id, nameCounts.get(name) === 1 ? name : withFreeNumber(name)]));
}

/** Returns an entry's name, and its ref if that differs from the name. */
function nameAndRef({ id, name }: Named, refs: Refs): { name: string; ref?: string } {
  const ref = refs.get(id);
  return { name, ref: ref === name ? undefined : ref };
}

function exportSettings(config: JsonObject, manifest?: Manifest): JsonObject | undefined {
  const settings = nonDefaultSettings(maskSecrets(config), manifest?.configSchema);
  return Object.keys(settings).length ? settings : undefined;
}

function exportProvider(engine: Engine, provider: ProviderRecord, refs: RefsBySection): SectionEntry<"providers"> {
  const { plugin, schedule, timeoutSeconds } = provider;
  const manifest = lastKnownManifest(engine, plugin, "provider");
  return {
    ...nameAndRef(provider, refs.providers),
    plugin,
    folder: refs.folders.get(provider.folderId),
    schedule: manifest?.mode === "manual" ? undefined : schedule,
    timezone: provider.timezone ?? undefined,
    timeoutSeconds: timeoutSeconds === DEFAULT_TIMEOUT_SECONDS ? undefined : timeoutSeconds,
    paused: provider.paused || undefined,
    retention: JSON.parse(provider.retention ?? "null") ?? undefined,
    config: exportSettings(provider.config, manifest),
  };
}

function exportDisplay(engine: Engine, display: DisplayRecord, refs: RefsBySection): SectionEntry<"displays"> {
  const { plugin, timing } = display;
  const manifest = lastKnownManifest(engine, plugin, "display");
  const quiet = timing.quiet ?? undefined;
  const digest = timing.digest ?? undefined;
  return {
    ...nameAndRef(display, refs.displays),
    plugin,
    dashboard: manifest?.panel ? refs.dashboards.get(display.dashboardId) : undefined,
    place: JSON.parse(display.place ?? "null") ?? undefined,
    timing: quiet || digest ? { quiet, digest } : undefined,
    config: exportSettings(display.config, manifest),
  };
}

/** Identical mappings are exported only once, because a document may not list a mapping twice. */
function exportMappings(mappings: Mapping[], refs: RefsBySection): SectionEntry<"mappings">[] {
  const distinct = new Map(mappings.map(({ id: _id, ...mapping }) => [JSON.stringify(mapping), mapping]));
  return [...distinct.values()].flatMap(({ displayId, providerId, folderId, filter }) => {
    const provider = refs.providers.get(providerId);
    const folder = refs.folders.get(folderId);
    const display = refs.displays.get(displayId);
    // The provider or folder may have been deleted since the mappings were read. The mapping is then left out, because
    // an entry that names neither would map everything.
    const hasLostSource = Boolean(providerId || folderId) && !(provider || folder);
    if (!display || hasLostSource) return [];
    return { provider, folder, display, filter: filter ?? undefined };
  });
}

/** Returns the current configuration. Secrets are masked, and values that equal their defaults are left out. */
export async function exportConfiguration(engine: Engine): Promise<Configuration> {
  const stored = await readStoredSetup(engine);
  const { backups } = await readPreferences(engine);
  const refs: RefsBySection = {
    dashboards: assignRefs(stored.dashboards),
    folders: assignRefs(stored.folders),
    providers: assignRefs(stored.providers),
    displays: assignRefs(stored.displays),
  };
  return {
    version: 1,
    dashboards: stored.dashboards.map((dashboard) => nameAndRef(dashboard, refs.dashboards)),
    folders: stored.folders.map(({ name }) => ({ name })),
    providers: stored.providers.map((provider) => exportProvider(engine, provider, refs)),
    displays: stored.displays.map((display) => exportDisplay(engine, display, refs)),
    mappings: exportMappings(stored.mappings, refs),
    backups: isDeepStrictEqual(backups, DEFAULT_BACKUP_POLICY) ? undefined : backups,
  };
}
