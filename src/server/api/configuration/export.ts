import type { JsonObject } from "@/core";
import type { Engine } from "../../engine";
import { maskSecrets } from "../../engine/plugins/secrets";
import { DEFAULT_TIMEOUT_SECONDS } from "../../engine/providers";
import type { Manifest } from "../../model/manifest";
import type { Configuration } from "./document";
import { exportBackups } from "./sections/backups";
import { chosenSettings } from "./settings";
import { manifestOf, readStored } from "./stored";

type Named = { id: number; name: string };
type Refs = Map<number | null, string>;

/** What each is called in the file: its name, or where others have that too, its name with a number. */
function refsOf(things: Named[]): Refs {
  const counts = new Map<string, number>();
  for (const { name } of things) counts.set(name, (counts.get(name) ?? 0) + 1);
  const taken = new Set(counts.keys());
  function numbered(name: string): string {
    let number = 1;
    while (taken.has(`${name} ${number}`)) number++;
    taken.add(`${name} ${number}`);
    return `${name} ${number}`;
  }
  return new Map(things.map(({ id, name }) => [id, counts.get(name) === 1 ? name : numbered(name)]));
}

function naming({ id, name }: Named, refs: Refs): { name: string; ref?: string } {
  return { name, ref: refs.get(id) === name ? undefined : refs.get(id) };
}

function settingsOf(config: JsonObject, manifest?: Manifest): JsonObject | undefined {
  const chosen = chosenSettings(maskSecrets(config), manifest?.configSchema);
  return Object.keys(chosen).length ? chosen : undefined;
}

/** Secrets are masked, and what is at its default is left out. */
export async function exportConfiguration(engine: Engine): Promise<Configuration> {
  const stored = await readStored(engine);
  const [dashboards, folders] = [refsOf(stored.dashboards), refsOf(stored.folders)];
  const [providers, displays] = [refsOf(stored.providers), refsOf(stored.displays)];
  const mappings = new Map(stored.mappings.map(({ id: _id, ...mapping }) => [JSON.stringify(mapping), mapping]));

  return {
    version: 1,
    dashboards: stored.dashboards.map((dashboard) => naming(dashboard, dashboards)),
    folders: stored.folders.map(({ name }) => ({ name })),
    providers: stored.providers.map((provider) => {
      const { plugin, schedule, timeoutSeconds } = provider;
      const manifest = manifestOf(engine, plugin, "provider");
      return {
        ...naming(provider, providers),
        plugin,
        folder: folders.get(provider.folderId),
        schedule: manifest?.mode === "manual" ? undefined : schedule,
        timezone: provider.timezone ?? undefined,
        timeoutSeconds: timeoutSeconds === DEFAULT_TIMEOUT_SECONDS ? undefined : timeoutSeconds,
        paused: provider.paused || undefined,
        retention: JSON.parse(provider.retention ?? "null") ?? undefined,
        config: settingsOf(provider.config, manifest),
      };
    }),
    displays: stored.displays.map((display) => {
      const { plugin, timing } = display;
      const manifest = manifestOf(engine, plugin, "display");
      const [quiet, digest] = [timing.quiet ?? undefined, timing.digest ?? undefined];
      return {
        ...naming(display, displays),
        plugin,
        dashboard: manifest?.panel ? dashboards.get(display.dashboardId) : undefined,
        place: JSON.parse(display.place ?? "null") ?? undefined,
        timing: (quiet || digest) && { quiet, digest },
        config: settingsOf(display.config, manifest),
      };
    }),
    mappings: [...mappings.values()].flatMap(({ displayId, providerId, folderId, filter }) => {
      const [provider, folder, display] = [providers.get(providerId), folders.get(folderId), displays.get(displayId)];
      // Its source may have been deleted meanwhile, and without one it would map everything.
      const isWhole = display && Boolean(providerId || folderId) === Boolean(provider || folder);
      return isWhole ? { provider, folder, display, filter: filter ?? undefined } : [];
    }),
    backups: await exportBackups(engine),
  };
}
