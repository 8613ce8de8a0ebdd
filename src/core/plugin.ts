import type { Duplex } from "node:stream";
import type { z } from "zod";
import type { JsonObject } from "./item";

/** What every plugin says about itself. The owner sees it before registering the plugin. */
export type PluginManifest<Schema extends z.ZodType> = {
  /** Lower-case letters, digits, `-`, `_` and `.`. Providers and displays refer to it, so it never changes. */
  id: string;
  name: string;
  version: string;
  description: string;
  publisher?: string;
  publisherUrl?: string;
  /** A `z.object` of the settings. It becomes the form. */
  config?: Schema;
};

type Write = (...values: unknown[]) => void;

/** `log("…")` writes a line, as do `log.info`, `log.warn` and `log.error` at their levels. */
export type Log = Write & { debug: Write; info: Write; warn: Write; error: Write };

/** A response that also says where its address has moved for good (301 or 308 all the way), if it has. */
export type FetchResponse = Response & { movedTo?: string };

/** What providers and displays alike are handed. */
export type PluginContext<Config, State> = {
  config: Config;
  /**
   * Changes settings. A patch that holds a secret is committed at once, and the promise resolves when it is stored.
   * Any other patch commits with the run.
   */
  updateConfig(patch: Partial<Config>): Promise<void>;
  /** Change it in place. It is saved with each emit and on success. */
  state: Partial<State>;
  /** The standard `fetch`, under the engine's limits, politeness and address policy. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<FetchResponse>;
  /** A connected socket, under the address policy. It is closed when the run ends. */
  connect(target: { host: string; port: number; tls?: boolean }): Promise<Duplex>;
  /** Aborted when the run is cancelled or out of time. */
  signal: AbortSignal;
  log: Log;
  /** The app's own address, for links. */
  publicUrl: string;
};

export type NoSettings = z.ZodType<JsonObject>;

// biome-ignore lint/suspicious/noExplicitAny: `state.count += 1` should work before an author has declared any type
export type AnyState = Record<string, any>;
