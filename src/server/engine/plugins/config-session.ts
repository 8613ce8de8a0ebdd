import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import type { JsonObject } from "@/core";
import { AppError } from "../../model/errors";
import type { SettingsSchema } from "../../model/manifest";
import { type Change, configWarnings, mergeChanges } from "../../model/merge";
import type { EngineContext } from "../context";
import { openSecrets, sealSecrets } from "./secrets";

const RETRY_MS = 2000;
/**
 * A listener may keep rotating its token for years. So only the secrets that it started with, and those in this many of
 * its latest changes, are redacted in its log.
 */
const PATCHES_REDACTED = 20;

type Options = {
  /** The provider or display whose settings these are. */
  owner: { kind: "provider" | "display"; id: number };
  /** The settings at the start of the run or call, with their secrets encrypted. */
  stored: JsonObject;
  schema: SettingsSchema;
  warn(message: string): void;
};

/** Returns the entries of `config` whose names also occur in `patch`. */
export function settingsNamedIn(patch: JsonObject, config: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(config).filter(([name]) => Object.hasOwn(patch, name)));
}

/**
 * Manages the settings of a provider or display during one run or call. It saves the plugin's changes without undoing
 * edits that the owner makes meanwhile, and it redacts both old and new secrets in the plugin's logs and errors.
 */
export class ConfigSession {
  /** The settings that the plugin has now, including its saved changes. Secrets are encrypted. */
  #known: JsonObject;
  readonly #initial: JsonObject;
  /** The latest changes to the settings, encrypted. They are kept so that their secrets can be redacted. */
  readonly #patches: JsonObject[] = [];
  #redact?: (text: string) => string;
  /** The save that waits for the current one to end. Patches that arrive meanwhile are merged into it. */
  #nextSave?: { patch: JsonObject; saved: Promise<void> };
  readonly #mutex = pLimit(1);

  /** Throws if a secret cannot be decrypted. */
  constructor(
    private readonly context: EngineContext,
    private readonly options: Options,
  ) {
    const { config, redact } = openSecrets(options.stored, context.vault);
    this.#known = options.stored;
    this.#initial = config;
    this.#redact = redact;
  }

  /** Returns the settings for the plugin, with their secrets decrypted. */
  open(): JsonObject {
    return this.#known === this.options.stored ? this.#initial : this.#opened(this.#known);
  }

  readonly redact = (text: string): string => {
    this.#redact ??= openSecrets({ all: [this.options.stored, ...this.#patches] }, this.context.vault).redact;
    return this.#redact(text);
  };

  /** Converts a patch to the change that the store takes: the old values, and the new ones with secrets encrypted. */
  changeFor(patch?: JsonObject): Change<JsonObject> | undefined {
    return patch && { from: settingsNamedIn(patch, this.#known), to: this.#sealed(patch) };
  }

  /**
   * Saves a patch through `write`, which gets it in the form that `changeFor` returns. The caller can then commit it
   * together with other data, such as a batch of items.
   */
  saveWith<Result>(
    patch: JsonObject | undefined,
    write: (change?: Change<JsonObject>) => Promise<Result>,
  ): Promise<Result> {
    if (!patch) return write();
    return this.#mutex(async () => {
      const result = await write(this.changeFor(patch));
      this.#known = { ...this.#known, ...this.#sealed(patch) };
      return result;
    });
  }

  /** Saves a patch in its own transaction, even if the run has failed or been cancelled. It is used for new secrets. */
  saveNow(patch: JsonObject): Promise<void> {
    this.#rememberForRedaction(this.#sealed(patch));
    if (this.#nextSave) {
      this.#nextSave.patch = { ...this.#nextSave.patch, ...patch };
      return this.#nextSave.saved;
    }
    const saved: Promise<void> = this.#mutex(() => {
      this.#nextSave = undefined;
      return this.#saveUntilStored(next.patch);
    });
    const next = { patch, saved };
    this.#nextSave = next;
    return saved;
  }

  /**
   * Reloads the settings with `read`, since another run may have changed them. Returns the result of `read`, with its
   * `config` decrypted.
   */
  refresh<Stored extends { config: JsonObject }>(read: () => Promise<Stored>): Promise<Stored> {
    return this.#mutex(async () => {
      const stored = await read();
      if (JSON.stringify(stored.config) !== JSON.stringify(this.#known)) this.#rememberForRedaction(stored.config);
      this.#known = stored.config;
      return { ...stored, config: this.open() };
    });
  }

  #rememberForRedaction(sealed: JsonObject): void {
    this.#patches.push(sealed);
    if (this.#patches.length > PATCHES_REDACTED) this.#patches.shift();
    this.#redact = undefined;
  }

  /**
   * Saves a patch. It may hold the only copy of a new token, so this retries while the disk is full or the database is
   * down, until the app stops.
   */
  async #saveUntilStored(patch: JsonObject): Promise<void> {
    const { log, sandbox } = this.context;
    const { kind, id } = this.options.owner;
    for (;;) {
      try {
        return await this.#save(patch);
      } catch (err) {
        const isTemporary = err instanceof AppError && (err.code === "disk" || err.code === "unavailable");
        if (!isTemporary || sandbox.stopped) {
          log.error({ err, [`${kind}Id`]: id }, "A secret that a plugin changed is lost. It may need a new login");
          throw err;
        }
        log.error({ err, [`${kind}Id`]: id }, "A secret that a plugin changed could not be stored yet");
        await sleep(RETRY_MS);
      }
    }
  }

  /**
   * Merges the patch into the stored settings. Where it conflicts with a change that someone else has made meanwhile,
   * their value stays. Encrypting a secret twice yields two different ciphertexts, so secrets must be compared as plain
   * text. The store cannot decrypt them, so the merge is done here and saved with a compare-and-swap, which is repeated
   * if the stored settings have changed.
   */
  async #save(patch: JsonObject): Promise<void> {
    const { owner, warn } = this.options;
    const base = this.#opened(settingsNamedIn(patch, this.#known));
    let stored = this.#known;
    for (;;) {
      const theirs = this.#opened(settingsNamedIn(patch, stored));
      const { value, conflicts } = mergeChanges({ base, ours: patch, theirs }, "theirs");
      const to = { ...stored, ...this.#sealed(value) };
      const found = await this.context.store.write.swapConfig({ ...owner, from: stored, to });
      if (!found) {
        this.#known = { ...this.#known, ...this.#sealed(patch) };
        for (const warning of configWarnings(conflicts)) warn(warning);
        return;
      }
      stored = found;
    }
  }

  #opened(config: JsonObject): JsonObject {
    return openSecrets(config, this.context.vault).config;
  }

  #sealed(config: JsonObject): JsonObject {
    return sealSecrets(config, this.options.schema, this.context.vault);
  }
}
