import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import { LIMITS } from "../../model/limits";
import type { SettingsSchema } from "../../model/manifest";
import { changesSecret, childSchemas } from "../../model/secret-settings";
import { Budget } from "./budget";
import { type LoadedPlugin, manifestOf, parseConfig } from "./plugin";
import type { Scope } from "./scope";
import { serialise } from "./serialise";

const SECRET_CHANGES = { max: 50_000, windowMs: 10_000 };

/** Tracks a plugin's changes of its own settings. A change that holds a secret is sent to be stored at once. */
export class ConfigTracker {
  readonly #secretChanges = new Budget(SECRET_CHANGES.windowMs);
  #schema?: SettingsSchema;
  /** The settings before parsing, with the plugin's changes. */
  #unparsed: JsonObject;
  /** The changes that wait for the next emit, or for the end of the run. */
  #pending?: JsonObject;
  /** The settings whose latest change the current refresh may not see in the store yet. */
  #newerThanStore = new Set<string>();

  constructor(
    private readonly context: { config: JsonObject },
    private readonly options: { scope: Scope; plugin: LoadedPlugin; initial: JsonObject },
  ) {
    this.#unparsed = options.initial;
  }

  /** A context's `updateConfig`. */
  update(change: JsonObject): Promise<void> {
    const { scope, plugin } = this.options;
    const patch: JsonObject = JSON.parse(serialise("change of settings", { ...change }, LIMITS.configBytes));
    this.#schema ??= manifestOf(plugin).configSchema;
    for (const name of Object.keys(patch)) {
      this.#newerThanStore.add(name);
      if (!this.#schema.additionalProperties && !childSchemas([this.#schema], name).length)
        scope.warnOnce(`updateConfig was given "${name}", which is not a setting. Add it to the plugin's config.`);
    }
    Object.assign(this.context.config, change);
    this.#unparsed = { ...this.#unparsed, ...patch };

    if (changesSecret(patch, this.#schema)) return this.#saveAtOnce(patch);
    this.#pending = { ...this.#pending, ...patch };
    return Promise.resolve();
  }

  takeChange(): JsonObject | undefined {
    const patch = this.#pending;
    this.#pending = undefined;
    return patch && JSON.parse(serialise("change of settings", patch, LIMITS.configBytes));
  }

  /**
   * Call it when queuing a read of the stored settings. The function that it returns takes the result of that read,
   * and gives the plugin what other runs have changed, such as a token that they rotated.
   */
  beginRefresh(): (stored: JsonObject) => Promise<void> {
    this.#newerThanStore = new Set(Object.keys(this.#pending ?? {}));
    return async (stored) => {
      if (isDeepStrictEqual(stored, this.#unparsed)) return;
      const parsed = await parseConfig(this.options.plugin, stored);
      // The provider's next run will fail with these errors. Until then, this one keeps the settings that work.
      if ("errors" in parsed) return;
      for (const [name, value] of Object.entries(stored)) {
        if (this.#newerThanStore.has(name) || isDeepStrictEqual(value, this.#unparsed[name])) continue;
        this.#unparsed = { ...this.#unparsed, [name]: value };
        this.context.config[name] = (parsed.config as JsonObject)[name];
      }
    };
  }

  #saveAtOnce(patch: JsonObject): Promise<void> {
    const { scope } = this.options;
    if (this.#secretChanges.spend() > SECRET_CHANGES.max)
      scope.flood(`settings: over ${SECRET_CHANGES.max} changes of a secret in 10 s`);
    // An earlier change of the same setting must not commit later, over this one.
    for (const name of Object.keys(patch)) delete this.#pending?.[name];
    const saved = scope.saveSecrets(patch);
    // A plugin need not await it. The engine logs a failure, so it must not count as an unhandled rejection.
    saved.catch(() => {});
    return saved;
  }
}
