// Tracks the changes that a plugin makes to its own state and settings, so that they can be stored with its items. If a
// provider has two runs at once, these classes also merge in the changes that the other run has stored.
import { isDeepStrictEqual } from "node:util";
import type { Json, JsonObject } from "@/core";
import type { CollectedBatch } from "../../model/collected-batch";
import { messageOf } from "../../model/errors";
import { isObject } from "../../model/json";
import { LIMITS, megabytes } from "../../model/limits";
import type { SettingsSchema } from "../../model/manifest";
import { mergeChanges, ownValue, stateWarnings } from "../../model/merge";
import { changesSecret, childSchemas } from "../../model/secret-settings";
import { type LoadedPlugin, manifestOf, parseConfig } from "./plugin";
import type { RunningJob } from "./running-job";
import { WindowCounter } from "./window-counter";

const SECRET_CHANGE_LIMIT = { max: 50_000, windowMs: 10_000 };

/** Returns a plugin's object as JSON, or throws an error that says why it cannot be stored. `label` names it there. */
function toStorableJson(label: string, value: unknown, maxBytes: number): string {
  if (!isObject(value)) throw new Error(`The plugin's ${label} must be an object.`);
  let json: string;
  try {
    json = JSON.stringify(value, (key, part) => {
      // A Set or a Map is rejected, because JSON would silently turn it into an empty object.
      if (part instanceof Set || part instanceof Map) {
        throw new Error(`"${key}" is a ${part.constructor.name}. Use an array or an object.`);
      }
      return part;
    });
  } catch (error) {
    throw new Error(`The plugin's ${label} cannot be stored as JSON: ${messageOf(error).split("\n")[0]}`);
  }
  if (json.length > maxBytes) {
    throw new Error(`The plugin's ${label} is ${megabytes(json.length)}, and can be at most ${megabytes(maxBytes)}.`);
  }
  return json;
}

/**
 * Mutates the array `target` so that it equals `after`. `before` is a JSON copy of `target` as it is now. Elements that
 * have not changed remain the same objects, even if they have moved.
 */
function updateArrayInPlace(target: Json[], before: Json[], after: Json[]): void {
  const elementsByJson = new Map<string, Json[]>();
  // Going backwards makes `pop` return equal elements in their original order.
  for (let index = before.length - 1; index >= 0; index--) {
    const json = JSON.stringify(before[index]);
    const equalElements = elementsByJson.get(json) ?? [];
    equalElements.push(target[index] ?? null);
    elementsByJson.set(json, equalElements);
  }
  target.length = 0;
  for (const element of after) {
    const existing = elementsByJson.get(JSON.stringify(element))?.pop();
    target.push(existing ?? element);
  }
}

/**
 * Mutates `target` so that it equals `after`. `before` is a JSON copy of `target` as it is now. Nested objects and
 * arrays keep their identity, because a plugin may hold references to parts of its state.
 */
function updateInPlace(target: JsonObject, before: JsonObject, after: JsonObject): void {
  for (const key of Object.keys({ ...before, ...after })) {
    const live = ownValue(target, key);
    const old = ownValue(before, key);
    const value = ownValue(after, key);
    if (isDeepStrictEqual(old, value)) continue;
    if (value === undefined) {
      delete target[key];
    } else if (isObject(live) && isObject(old) && isObject(value)) {
      updateInPlace(live, old, value);
    } else if (Array.isArray(live) && Array.isArray(old) && Array.isArray(value)) {
      updateArrayInPlace(live, old, value);
    } else {
      // A plain assignment would change the prototype if the key were `__proto__`.
      Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
    }
  }
}

type StateTrackerOptions = {
  runningJob: RunningJob;
  /** The stored state at the start of the job, as JSON. */
  initial: string;
  /** Whether another run of the provider may change the state during this one. */
  isShared: boolean;
};

/** Tracks what a plugin has changed in `context.state` since the state was last sent to be stored. */
export class StateTracker {
  /** The JSON that the store will hold once every change that was sent so far has been committed. */
  #lastSent: string;

  constructor(
    private readonly context: { state: unknown },
    private readonly options: StateTrackerOptions,
  ) {
    this.#lastSent = options.initial;
  }

  /** Returns the state if it has changed since the last call. The caller must send it to be stored. */
  takeChange(): Pick<CollectedBatch, "state" | "stateBefore"> {
    const before = this.#lastSent;
    const state = this.#currentJson();
    this.#lastSent = state;
    if (state === before) return {};
    return { state, stateBefore: this.options.isShared ? before : undefined };
  }

  /**
   * Call this when queuing a read of the stored state, and pass the result of the read to the returned function. That
   * function merges other runs' changes into the plugin's state, without undoing the plugin's own changes.
   */
  beginRefresh(): (stored: string) => void {
    const expected = this.#lastSent;
    return (stored) => {
      if (stored === expected) return;
      const sent = JSON.parse(this.#lastSent);
      const current = JSON.parse(this.#currentJson());
      // First merge the stored state with the changes that the plugin emitted after the read was queued. The store will
      // do the same merge when it gets those.
      const saved = mergeChanges({ base: JSON.parse(expected), ours: sent, theirs: JSON.parse(stored) }, "ours");
      // Then add the changes that the plugin has not emitted yet.
      const merged = mergeChanges({ base: sent, ours: current, theirs: saved.value }, "ours");
      this.#lastSent = JSON.stringify(saved.value);
      updateInPlace(this.context.state as JsonObject, current, merged.value);
      for (const warning of stateWarnings(merged.conflicts)) this.options.runningJob.warnOnce(warning);
    };
  }

  #currentJson(): string {
    return toStorableJson("state", this.context.state, LIMITS.stateBytes);
  }
}

/** Tracks a plugin's changes to its own settings. A change that includes a secret is sent to be stored at once. */
export class ConfigTracker {
  readonly #secretChanges = new WindowCounter(SECRET_CHANGE_LIMIT.windowMs);
  #schema?: SettingsSchema;
  /** The settings in their stored form, before the plugin's schema parses them, with the plugin's changes applied. */
  #unparsed: JsonObject;
  /** The changes that will be stored with the next emit, or at the end of the run. */
  #pending?: JsonObject;
  /**
   * The settings that the plugin has changed, and that the current read of the stored settings may not include yet. A
   * refresh leaves these alone, so that it does not restore their old values.
   */
  #newerThanStore = new Set<string>();

  constructor(
    private readonly context: { config: JsonObject },
    private readonly options: { runningJob: RunningJob; plugin: LoadedPlugin; initial: JsonObject },
  ) {
    this.#unparsed = options.initial;
  }

  /** Implements `context.updateConfig`. */
  update(change: JsonObject): Promise<void> {
    const { runningJob, plugin } = this.options;
    const patch: JsonObject = JSON.parse(toStorableJson("change of settings", { ...change }, LIMITS.configBytes));
    this.#schema ??= manifestOf(plugin).configSchema;
    for (const name of Object.keys(patch)) {
      this.#newerThanStore.add(name);
      const isKnown = this.#schema.additionalProperties || childSchemas([this.#schema], name).length > 0;
      if (!isKnown) {
        runningJob.warnOnce(`updateConfig was given "${name}", which is not a setting. Add it to the plugin's config.`);
      }
    }
    Object.assign(this.context.config, change);
    this.#unparsed = { ...this.#unparsed, ...patch };

    if (changesSecret(patch, this.#schema)) return this.#saveAtOnce(patch);
    this.#pending = { ...this.#pending, ...patch };
    return Promise.resolve();
  }

  /** Returns the settings that have changed since the last call. The caller must send them to be stored. */
  takeChange(): JsonObject | undefined {
    const patch = this.#pending;
    this.#pending = undefined;
    return patch && JSON.parse(toStorableJson("change of settings", patch, LIMITS.configBytes));
  }

  /**
   * Call this when queuing a read of the stored settings, and pass the result of the read to the returned function.
   * That function updates the plugin's settings with other runs' changes, such as a token that they have rotated.
   */
  beginRefresh(): (stored: JsonObject) => Promise<void> {
    this.#newerThanStore = new Set(Object.keys(this.#pending ?? {}));
    return async (stored) => {
      if (isDeepStrictEqual(stored, this.#unparsed)) return;
      const parsed = await parseConfig(this.options.plugin, stored);
      // If the stored settings are invalid, this run keeps its current ones. The provider's next run will report the
      // errors.
      if ("errors" in parsed) return;
      for (const [name, value] of Object.entries(stored)) {
        if (this.#newerThanStore.has(name) || isDeepStrictEqual(value, this.#unparsed[name])) continue;
        this.#unparsed = { ...this.#unparsed, [name]: value };
        this.context.config[name] = (parsed.config as JsonObject)[name];
      }
    };
  }

  #saveAtOnce(patch: JsonObject): Promise<void> {
    const { runningJob } = this.options;
    if (this.#secretChanges.add() > SECRET_CHANGE_LIMIT.max) {
      runningJob.failForFlooding(`settings: over ${SECRET_CHANGE_LIMIT.max} changes of a secret in 10 s`);
    }
    // Drop pending changes to the same settings, or they would be stored later and overwrite this one.
    for (const name of Object.keys(patch)) delete this.#pending?.[name];
    const saved = runningJob.saveSecrets(patch);
    // A plugin does not have to await this. The engine logs any failure, so it must not be an unhandled rejection.
    saved.catch(() => {});
    return saved;
  }
}
