// Builds the list of plugins from three inputs: the built-in plugins, the plugins folder and the owner's registrations.
import { hostname } from "node:os";
import type { Manifest } from "../../model/manifest";
import type { Plugin } from "../../model/views";
import type { Registration } from "../../store";
import type { LoadedCode, PluginFile } from "./load";

export type CatalogueEntry = {
  /** The plugin as the API lists it. */
  view: Plugin;
  /** If the code is broken or missing, this is the manifest that was saved when the plugin was registered. */
  manifest?: Manifest;
  /** Present only if the code loaded. */
  loaded?: LoadedCode;
};

type CatalogueInputs = { builtIns: LoadedCode[]; sources: Map<string, PluginFile>; registrations: Registration[] };

function rejectedFile(file: string, error: string): CatalogueEntry {
  return { view: { id: file, name: file, file, error, builtIn: false, registered: false } };
}

function thirdParty(file: string, loaded: LoadedCode, registration?: Registration): CatalogueEntry {
  const registered = registration?.registered ?? false;
  const changed =
    registered && registration && registration.digest !== loaded.digest
      ? { registeredVersion: registration.manifest.version }
      : undefined;
  return { view: { ...loaded.manifest, builtIn: false, registered, file, changed }, manifest: loaded.manifest, loaded };
}

/** Returns an entry for each plugin, followed by one with an error for each file that is not a usable plugin. */
export function catalogue({ builtIns, sources, registrations }: CatalogueInputs): CatalogueEntry[] {
  const registrationOf = new Map(registrations.map((registration) => [registration.pluginId, registration]));
  const entries = new Map<string, CatalogueEntry>();
  const rejected: CatalogueEntry[] = [];

  for (const loaded of builtIns) {
    const { manifest } = loaded;
    entries.set(manifest.id, {
      view: { ...manifest, builtIn: true, registered: registrationOf.get(manifest.id)?.registered ?? true },
      manifest,
      loaded,
    });
  }

  // Files that have a registration come first. Such a file keeps its plugin id even while it is broken, so that another
  // file cannot take that id over.
  for (const registration of registrations) {
    const { pluginId, file, manifest, registered } = registration;
    const source = file ? sources.get(file) : undefined;
    if (!file || !source || entries.has(pluginId)) continue;
    if ("error" in source)
      entries.set(pluginId, { view: { ...manifest, builtIn: false, registered, file, error: source.error }, manifest });
    else if (source.loaded.manifest.id === pluginId)
      entries.set(pluginId, thirdParty(file, source.loaded, registration));
  }

  // Each remaining file gets the plugin id in its manifest, unless it is broken or that id is taken.
  const placed = new Set([...entries.values()].map(({ view }) => view.file));
  for (const [file, source] of sources) {
    if (placed.has(file)) continue;
    if ("error" in source) {
      // A file that another plugin imports, or names as its panel, is part of that plugin, so it is not listed as
      // broken.
      const isPart = [...sources.values()].some(
        (other) => other !== source && other.inputs.includes(source.inputs[0] ?? ""),
      );
      if (!isPart) rejected.push(rejectedFile(file, source.error));
      continue;
    }
    const { id } = source.loaded.manifest;
    const owner = entries.get(id)?.view;
    if (owner)
      rejected.push(rejectedFile(file, `The id "${id}" is already taken by ${owner.file ?? "a built-in plugin"}.`));
    else entries.set(id, thirdParty(file, source.loaded, registrationOf.get(id)));
  }

  // A registered plugin whose file is gone is still listed, with an error.
  for (const { pluginId, file, manifest, registered } of registrations) {
    if (!registered || entries.has(pluginId)) continue;
    const error = `Its file is missing: no plugin with this id is in the plugins folder on ${hostname()}${file ? `, where it was ${file}` : ""}.`;
    entries.set(pluginId, { view: { ...manifest, builtIn: false, registered, error }, manifest });
  }
  return [...entries.values(), ...rejected];
}
