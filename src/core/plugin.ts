// What provider plugins and display plugins have in common: the manifest, the settings and the context.
import type { Duplex } from "node:stream";
import { z } from "zod";
import type { JsonObject } from "./item";

/** The fields with which every plugin describes itself. The owner reads them before registering the plugin. */
export type PluginManifest<Schema extends z.ZodType> = {
  /**
   * A unique name of up to 64 letters, digits, `-`, `_` and `.`, which starts with a letter or a digit. Providers and
   * displays refer to their plugin by this id, so never change it.
   */
  id: string;
  /** The name that the app shows for the plugin. */
  name: string;
  /** The plugin's own version, such as `1.0.0`. */
  version: string;
  /** A sentence that says what the plugin does. */
  description: string;
  /** The person or organisation that made the plugin. */
  publisher?: string;
  /** The URL of the publisher's web site. */
  publisherUrl?: string;
  /**
   * A `z.object` that describes the plugin's settings. The app validates the settings with it, and generates the
   * settings form from it. See `FieldHints` for ways to adjust the form.
   */
  config?: Schema;
};

/**
 * Options for a setting's field in the generated form. Pass them to the setting's `.meta()`.
 *
 * @example
 * z.string().meta({ title: "City", placeholder: "Lisbon" } satisfies FieldHints)
 */
export type FieldHints = {
  /** The field's label. */
  title?: string;
  /** Help text that is shown with the field. */
  description?: string;
  /** An example that is shown while the field is empty. */
  placeholder?: string;
  /** Shows a text area instead of a single line. */
  multiline?: boolean;
  /** Uses a fixed-width font, which suits a selector, a path or a template. */
  code?: boolean;
  /** Puts the field in the collapsed "More settings" section. */
  advanced?: boolean;
  /** The label to show for each value of a `z.enum`. */
  labels?: Record<string, string>;
  /**
   * Shows the field only while other settings of the same object have certain values. With `{ mode: ["watch"] }`, it is
   * shown while `mode` is "watch". If several settings are named, all of them must match.
   */
  when?: Record<string, (string | boolean)[]>;
};

/**
 * Returns the schema for a secret text setting, such as a password or a token. Its value is encrypted in the database,
 * masked in API responses and removed from logs. The plugin itself receives it as plain text.
 */
export function secret(): z.ZodString {
  return z.string().meta({ writeOnly: true });
}

/** Returns the schema for a setting that must be an http or https URL. */
export function webAddress(): z.ZodURL {
  return z.url({ protocol: /^https?$/, error: "must be a full URL that starts with https:// or http://" });
}

type Write = (...values: unknown[]) => void;

/**
 * Writes a line to the log, formatting its arguments as `console.log` does. `log("…")` is short for `log.info("…")`.
 * A provider's lines go to the log of its run, and a display's lines go to the server's log.
 */
export type Log = Write & { debug: Write; info: Write; warn: Write; error: Write };

/** The response that the context's `fetch` returns: a standard `Response` with one extra field. */
export type FetchResponse = Response & {
  /**
   * The URL to which the resource has moved permanently, if the request was redirected with 301 or 308. Redirects that
   * come after a temporary one are not counted.
   */
  movedTo?: string;
};

/** The part of the context that both providers and displays receive. */
export type PluginContext<Config, State> = {
  /** The settings of this provider or display, validated by the plugin's `config` schema. */
  config: Config;
  /**
   * Changes the stored settings. Each value in `patch` replaces that setting.
   *
   * A patch that contains a secret is stored immediately, even if the run then fails, and the promise resolves once it
   * is stored. Any other patch is stored with the next `emit`, or when the run succeeds.
   */
  updateConfig(patch: Partial<Config>): Promise<void>;
  /**
   * A JSON object that is kept between calls, for a cursor or the like. It starts empty. Change it in place: it is
   * saved with each `emit`, and when the call succeeds. It may hold up to 2 MB. It is not encrypted, so keep secrets
   * out of it.
   */
  state: Partial<State>;
  /**
   * The standard `fetch`, with the app's rules applied: its size and time limits, its policy on which addresses plugins
   * may contact and, for providers, its limit on requests to each site.
   */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<FetchResponse>;
  /**
   * Opens a TCP connection, or a TLS connection if `tls` is true. The app's policy on which addresses plugins may
   * contact applies. The socket is closed when the run ends.
   */
  connect(target: { host: string; port: number; tls?: boolean }): Promise<Duplex>;
  /** Aborted when the run is cancelled or reaches its time limit. Pass it to anything that may wait for long. */
  signal: AbortSignal;
  /** Writes to the log. Call it directly, or use its `debug`, `info`, `warn` and `error` methods. */
  log: Log;
  /** The URL at which the owner reaches the app. Use it to build links to the app. */
  publicUrl: string;
};

/** The type of the settings schema for a plugin that declares no `config`. */
export type NoSettings = z.ZodType<JsonObject>;

/** The type of `state` for a plugin that declares no type of its own. */
// biome-ignore lint/suspicious/noExplicitAny: `state.count += 1` should work before an author has declared any type
export type AnyState = Record<string, any>;
