import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import pLimit from "p-limit";
import type { Logger } from "../../log";
import { AppError, notFound } from "../../model/errors";
import type { Manifest } from "../../model/manifest";
import type { Plugin } from "../../model/views";
import type { Supervisor } from "../../sandbox/supervisor";
import type { PluginCode } from "../../sandbox/task";
import type { Registration, Store } from "../../store";
import type { Bus } from "../bus";
import { type CatalogueEntry, catalogue } from "./catalogue";
import { fingerprintFiles, listPluginFiles } from "./folder";
import { builtInPlugins, deleteUnusedBundles, type LoadedCode, loadPluginFile, type PluginFile } from "./load";

const READ_AT_ONCE = 4;

type Kind = Manifest["kind"];
type ManifestOf<Of extends Kind> = Extract<Manifest, { kind: Of }>;
export type UsablePlugin = { manifest: Manifest; code: PluginCode };

type RegistryOptions = { store: Store; bus: Bus; log: Logger; sandbox: Supervisor; dataDir: string };

/** Knows which plugins exist and which of them may run. `scan` brings it up to date with the folder and the store. */
export class Registry {
  readonly folder: string;
  readonly #builtIns = builtInPlugins();
  #files = new Map<string, PluginFile>();
  #entries: CatalogueEntry[] = [];
  /** The registrations that the entries were built from. Unset during a rebuild, so that a failed one is repeated. */
  #registrations?: Registration[];
  /** The entries after the last complete rebuild. The next one compares with these to find the plugins that changed. */
  #previousEntries: CatalogueEntry[] = [];
  readonly #mutex = pLimit(1);

  constructor(private readonly options: RegistryOptions) {
    this.folder = join(options.dataDir, "plugins");
  }

  list(): Plugin[] {
    return this.#entries.map(({ view }) => view);
  }

  find(id: string): CatalogueEntry | undefined {
    return this.#entries.find(({ view }) => view.id === id);
  }

  /** Returns the plugin's manifest if it is registered and of that kind, even while its code does not load. */
  registered<Of extends Kind>(id: string, kind: Of): ManifestOf<Of> | undefined {
    const entry = this.find(id);
    return entry?.view.registered && entry.manifest?.kind === kind ? (entry.manifest as ManifestOf<Of>) : undefined;
  }

  /** Returns why the plugin cannot run as that kind of plugin, or undefined if it can. */
  unavailableReason(id: string, kind: Kind): string | undefined {
    const view = this.find(id)?.view;
    if (!view) return `There is no plugin "${id}".`;
    if (view.error) return `The plugin "${id}" does not load. ${view.error}`;
    if (view.kind !== kind) return `"${id}" is a ${view.kind} plugin, not a ${kind} plugin.`;
    return view.registered ? undefined : `The plugin "${id}" is not registered. Register it on the Plugins screen.`;
  }

  /** Returns the plugin with its code, or throws the reason that it cannot run. */
  usable<Of extends Kind>(id: string, kind: Of): LoadedCode & { manifest: ManifestOf<Of> } {
    const unavailableReason = this.unavailableReason(id, kind);
    if (unavailableReason) throw new AppError("conflict", unavailableReason);
    return this.find(id)?.loaded as LoadedCode & { manifest: ManifestOf<Of> };
  }

  /** Reloads the plugin files that have changed, and reads the registrations again. */
  scan(): Promise<void> {
    return this.#mutex(async () => {
      if (await this.#readFolder()) this.#registrations = undefined;
      const registrations = await this.options.store.read.registrations();
      if (!isDeepStrictEqual(registrations, this.#registrations)) await this.#rebuild(registrations);
    });
  }

  /**
   * Handles the bus event that plugins have changed. A scan publishes that event itself, so this scans only if the
   * registrations differ from the ones last read.
   */
  async scanIfRegistrationsChanged(): Promise<void> {
    if (!isDeepStrictEqual(await this.options.store.read.registrations(), this.#registrations)) await this.scan();
  }

  /**
   * Scans if the plugin is unknown, unregistered or broken, since another node may have registered it a moment ago.
   * Call this before using a plugin.
   */
  async scanIfUnavailable(id: string): Promise<void> {
    const view = this.find(id)?.view;
    if (!view?.registered || !this.find(id)?.loaded) await this.scan();
  }

  async setRegistered(id: string, registered: boolean): Promise<Plugin> {
    await this.scan();
    return this.#mutex(async () => {
      const entry = this.find(id);
      if (!entry) throw notFound("plugin", id);
      const { view, manifest, loaded } = entry;
      if (!manifest || (registered && !loaded))
        throw new AppError("conflict", `The plugin "${id}" does not load. ${view.error}`);
      await this.options.store.write.saveRegistration({
        pluginId: id,
        registered,
        manifest,
        file: view.file ?? null,
        digest: loaded?.digest ?? "",
      });
      await this.#rebuild(await this.options.store.read.registrations());
      return this.find(id)?.view ?? { ...view, registered };
    });
  }

  /** Loads the files that are new or have changed. Returns whether any file was added, changed or removed. */
  async #readFolder(): Promise<boolean> {
    const names = await listPluginFiles(this.folder);
    const sources = new Map([...this.#files].filter(([name]) => names.includes(name)));
    let changed = sources.size !== this.#files.size;
    const cache = join(this.options.dataDir, "cache/plugins");
    const loadRemaining = async (): Promise<void> => {
      for (let name = names.shift(); name; name = names.shift()) {
        const known = sources.get(name);
        if (known && known.fingerprint === (await fingerprintFiles(known.inputs))) continue;
        sources.set(
          name,
          await loadPluginFile(this.options.sandbox, { path: join(this.folder, name), cache, watched: known?.inputs }),
        );
        changed = true;
      }
    };
    await Promise.all(Array.from({ length: READ_AT_ONCE }, loadRemaining));
    this.#files = sources;
    const bundles = [...sources.values()].flatMap((source) => ("loaded" in source ? source.loaded.code.path : []));
    if (changed)
      await deleteUnusedBundles(cache, bundles).catch((err) =>
        this.options.log.warn({ err }, "Old bundles of plugins could not be deleted"),
      );
    return changed;
  }

  /** Rebuilds the entries, and resumes the providers and displays of each plugin that became usable or has new code. */
  async #rebuild(registrations: Registration[]): Promise<void> {
    const { store, bus, log } = this.options;
    const runningCode = (entry?: CatalogueEntry): string | undefined =>
      entry?.view.registered ? entry.loaded?.code.path : undefined;
    const before = this.#previousEntries;
    const entryBefore = (id: string): CatalogueEntry | undefined => before.find(({ view }) => view.id === id);
    this.#entries = catalogue({ builtIns: this.#builtIns, sources: this.#files, registrations });
    this.#registrations = undefined;
    for (const { id, registered, error } of this.list()) {
      if (registered && error && error !== entryBefore(id)?.view.error)
        log.warn({ plugin: id, error }, "A registered plugin cannot run on this node");
    }

    const changed = this.#entries.filter(
      (entry) => runningCode(entry) && runningCode(entry) !== runningCode(entryBefore(entry.view.id)),
    );
    await Promise.all(
      changed.map(
        ({ manifest }) => manifest && store.write.resumeAfterPluginChange({ manifest, atStart: !before.length }),
      ),
    );
    this.#registrations = registrations;
    this.#previousEntries = this.#entries;
    bus.publish({ type: "changed", topics: ["plugins", "providers", "displays"] });
  }
}
