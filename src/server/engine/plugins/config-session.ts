import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import type { JsonObject } from "@/core";
import { AppError } from "../../model/errors";
import type { SettingsSchema } from "../../model/manifest";
import { type Change, configWarnings, mergeChanges } from "../../model/merge";
import type { EngineContext } from "../context";
import { openSecrets, sealSecrets } from "./secrets";

const RETRY_MS = 2000;
/** A listener may rotate its token for years, so only the latest ones are kept out of its log. */
const PATCHES_REDACTED = 20;

type Options = {
  /** The provider or display whose settings these are. */
  owner: { kind: "provider" | "display"; id: number };
  /** Its settings at the start, with their secrets sealed. */
  stored: JsonObject;
  schema: SettingsSchema;
  warn(message: string): void;
};

/** Returns those of the settings that `patch` names. */
export function settingsNamedIn(patch: JsonObject, config: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(config).filter(([name]) => Object.hasOwn(patch, name)));
}

/**
 * The settings of a provider or display during one run or call. It stores the plugin's changes without undoing what
 * the owner edits meanwhile, and keeps old and new secrets out of what the plugin says.
 */
export class ConfigSession {
  /** The settings as the plugin has them, with its stored changes. Secrets are sealed. */
  #known: JsonObject;
  readonly #initial: JsonObject;
  /** Sealed settings that the plugin has had since the start. */
  readonly #patches: JsonObject[] = [];
  #redact?: (text: string) => string;
  /** Patches that arrive during a commit share the next one. */
  #next?: { patch: JsonObject; saved: Promise<void> };
  readonly #mutex = pLimit(1);

  /** It throws if a secret cannot be decrypted. */
  constructor(
    private readonly context: EngineContext,
    private readonly options: Options,
  ) {
    const { config, redact } = openSecrets(options.stored, context.vault);
    this.#known = options.stored;
    this.#initial = config;
    this.#redact = redact;
  }

  /** Returns the settings as the plugin gets them. */
  open(): JsonObject {
    return this.#known === this.options.stored ? this.#initial : this.#opened(this.#known);
  }

  readonly redact = (text: string): string => {
    this.#redact ??= openSecrets({ all: [this.options.stored, ...this.#patches] }, this.context.vault).redact;
    return this.#redact(text);
  };

  /** Returns a patch in the form that commits with the end of the run. */
  changeFor(patch?: JsonObject): Change<JsonObject> | undefined {
    return patch && { from: settingsNamedIn(patch, this.#known), to: this.#sealed(patch) };
  }

  /** Has `write` commit a patch together with other data, as an emit does. */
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

  /** Commits a patch by itself, whatever has become of the run. */
  saveAtOnce(patch: JsonObject): Promise<void> {
    this.#remember(this.#sealed(patch));
    if (this.#next) {
      this.#next.patch = { ...this.#next.patch, ...patch };
      return this.#next.saved;
    }
    const saved: Promise<void> = this.#mutex(() => {
      this.#next = undefined;
      return this.#saveUntilStored(next.patch);
    });
    const next = { patch, saved };
    this.#next = next;
    return saved;
  }

  /** Takes over the settings that `read` finds in the store, which another run may have changed. */
  refresh<Stored extends { config: JsonObject }>(read: () => Promise<Stored>): Promise<Stored> {
    return this.#mutex(async () => {
      const stored = await read();
      if (JSON.stringify(stored.config) !== JSON.stringify(this.#known)) this.#remember(stored.config);
      this.#known = stored.config;
      return { ...stored, config: this.open() };
    });
  }

  #remember(sealed: JsonObject): void {
    if (this.#patches.push(sealed) > PATCHES_REDACTED) this.#patches.shift();
    this.#redact = undefined;
  }

  /** This may be the only copy of a login, so it waits out a full disk or a database that is away. */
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
   * One secret can have many ciphertexts, so only the plain text shows which ones were changed. The store has no
   * key, so the merge is done here, and done again if the stored settings were not the expected ones.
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
