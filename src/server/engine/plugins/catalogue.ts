import { hostname } from "node:os";
import type { Manifest } from "../../model/manifest";
import type { Plugin } from "../../model/views";
import type { Registration } from "../../store";
import type { Loaded, Source } from "./source";

/** `loaded` is there if its code can run. `manifest` may be only the one that was last registered. */
export type Entry = { view: Plugin; manifest?: Manifest; loaded?: Loaded };

type Found = { builtIns: Loaded[]; sources: Map<string, Source>; registrations: Registration[] };

function unreadable(file: string, error: string): Entry {
  return { view: { id: file, name: file, file, error, builtIn: false, registered: false } };
}

function thirdParty(file: string, loaded: Loaded, registration?: Registration): Entry {
  const registered = registration?.registered ?? false;
  const changed =
    registered && registration && registration.digest !== loaded.digest
      ? { registeredVersion: registration.manifest.version }
      : undefined;
  return { view: { ...loaded.manifest, builtIn: false, registered, file, changed }, manifest: loaded.manifest, loaded };
}

/** What plugins there are, from what is built in, what is in the folder, and what the owner has registered. */
export function catalogue({ builtIns, sources, registrations }: Found): Entry[] {
  const registrationOf = new Map(registrations.map((registration) => [registration.pluginId, registration]));
  const entries = new Map<string, Entry>();
  const refused: Entry[] = [];

  for (const loaded of builtIns) {
    const { manifest } = loaded;
    entries.set(manifest.id, {
      view: { ...manifest, builtIn: true, registered: registrationOf.get(manifest.id)?.registered ?? true },
      manifest,
      loaded,
    });
  }

  // The file that was registered keeps its id, even while it is broken; a newcomer cannot take its place.
  for (const registration of registrations) {
    const { pluginId, file, manifest, registered } = registration;
    const source = file ? sources.get(file) : undefined;
    if (!file || !source || entries.has(pluginId)) continue;
    if ("error" in source)
      entries.set(pluginId, { view: { ...manifest, builtIn: false, registered, file, error: source.error }, manifest });
    else if (source.loaded.manifest.id === pluginId)
      entries.set(pluginId, thirdParty(file, source.loaded, registration));
  }

  const placed = new Set([...entries.values()].map(({ view }) => view.file));
  for (const [file, source] of sources) {
    if (placed.has(file)) continue;
    if ("error" in source) {
      // A file that a plugin imports, or names as its panel, is part of that plugin.
      const isPart = [...sources.values()].some(
        (other) => other !== source && other.inputs.includes(source.inputs[0] ?? ""),
      );
      if (!isPart) refused.push(unreadable(file, source.error));
      continue;
    }
    const { id } = source.loaded.manifest;
    const owner = entries.get(id)?.view;
    if (owner)
      refused.push(unreadable(file, `The id "${id}" is already taken by ${owner.file ?? "a built-in plugin"}.`));
    else entries.set(id, thirdParty(file, source.loaded, registrationOf.get(id)));
  }

  for (const { pluginId, file, manifest, registered } of registrations) {
    if (!registered || entries.has(pluginId)) continue;
    const error = `Its file is missing: no plugin with this id is in the plugins folder on ${hostname()}${file ? `, where it was ${file}` : ""}.`;
    entries.set(pluginId, { view: { ...manifest, builtIn: false, registered, error }, manifest });
  }
  return [...entries.values(), ...refused];
}
