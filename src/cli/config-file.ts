// Reads, applies and writes the configuration files of `infoagg config`. A file never holds a secret. In its place it
// has a reference to an environment variable, such as `{ $env: MAIL_PASSWORD }`, which the command resolves.
import { Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import type { Json } from "@/core";
import type { Configuration, ConfigurationChange } from "@/server/api/configuration/document";
import { MASK } from "@/server/engine/plugins/secrets";
import { AppError, type FieldErrors, messageOf } from "@/server/model/errors";
import { isObject } from "@/server/model/json";
import type { Client } from "./remote/client";

/** The objects under these keys are short, so `toYaml` writes each on one line. */
const INLINE_KEYS = new Set(["place", "retention", "quiet", "digest"]);

/** The problems in a configuration file. The command prints each on a line of its own. */
export class ConfigFileError extends AppError {
  constructor(readonly lines: string[]) {
    super("invalid", lines.join("; "));
  }
}

/**
 * Returns the name that an error message uses for the value at `path`. For `providers.0.config.url`, that is
 * `config.url`: the section and the index are left out, since the message's line number already identifies the entry.
 */
function describePath(path: string[]): string {
  const field = (path.length > 2 ? path.slice(2) : path.slice(0, 1)).join(".");
  if (path.length === 2) return `this entry of ${field}`;
  return field || "the file";
}

/** A parsed configuration file, in YAML or JSON. It keeps each value's position, so that errors can name a line. */
export class ConfigFile {
  /**
   * The configuration with its references resolved. A reference to an unset variable becomes `MASK`, which tells the
   * app to keep the secret that it has stored.
   */
  readonly content: Json | undefined;
  /** The name of each variable that is not set, by the dotted path of the value that refers to it. */
  readonly unsetVariables = new Map<string, string>();
  readonly #lineCounter = new LineCounter();
  readonly #document: Document;

  constructor(
    private readonly name: string,
    text: string,
    private readonly env: Record<string, string | undefined>,
  ) {
    this.#document = parseDocument(text, { lineCounter: this.#lineCounter, prettyErrors: false, merge: true });
    // Only the first syntax error is reported, because later ones are usually caused by it.
    const [syntaxError] = [...this.#document.errors, ...this.#document.warnings];
    if (syntaxError) throw new ConfigFileError([`${this.#position(syntaxError.pos[0])}: ${syntaxError.message}`]);
    try {
      this.content = this.#resolveReferences(this.#document.toJS(), []);
    } catch (error) {
      throw error instanceof ConfigFileError ? error : new ConfigFileError([`${name}: ${messageOf(error)}`]);
    }
  }

  /** Converts the app's validation errors into an error that names their positions in this file. */
  locateErrors(fields: FieldErrors): ConfigFileError {
    const lines = Object.entries(fields).map(([field, appCause]) => {
      const path = field.replace(/^config\.?/, "");
      const variable = this.unsetVariables.get(path);
      const cause = variable ? `needs the variable ${variable}, which is not set` : appCause;
      return this.#errorLine(path ? path.split(".") : [], cause);
    });
    return new ConfigFileError(lines);
  }

  #resolveReferences(value: Json | undefined, path: string[]): Json | undefined {
    if (Array.isArray(value))
      return value.map((child, index) => this.#resolveReferences(child, [...path, String(index)]) ?? null);
    if (!isObject(value)) return value;
    if (!("$env" in value))
      return Object.fromEntries(
        Object.entries(value).map(([key, child]) => [key, this.#resolveReferences(child, [...path, key])]),
      );

    const { $env: variable, ...otherKeys } = value;
    if (typeof variable !== "string" || !/^\w+$/.test(variable) || Object.keys(otherKeys).length)
      throw new ConfigFileError([this.#errorLine(path, "must be a reference such as { $env: MAIL_PASSWORD }")]);
    const isPluginSetting = path[2] === "config";
    if (!isPluginSetting)
      throw new ConfigFileError([this.#errorLine(path, "cannot be a variable: only a plugin's settings can")]);
    if (!this.env[variable]) this.unsetVariables.set(path.join("."), variable);
    return this.env[variable] || MASK;
  }

  /** Formats an offset as `file:line:column`. */
  #position(offset: number): string {
    const { line, col } = this.#lineCounter.linePos(offset);
    return `${this.name}:${line || 1}:${col || 1}`;
  }

  /**
   * Returns the offset in the file of the value at `path`. If the file lacks that value, returns the offset of its
   * nearest ancestor.
   */
  #offsetOf(path: string[]): number {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const keyOrElement = pair?.key ?? node;
      if (isNode(keyOrElement)) offset = keyOrElement.range?.[0] ?? offset;
    }
    return offset;
  }

  #errorLine(path: string[], cause: string): string {
    return `${this.#position(this.#offsetOf(path))}: ${describePath(path)}: ${cause}`;
  }
}

/** Sends a configuration to the app, and returns the changes that it made, or in a dry run would make. */
export async function applyConfigFile(
  client: Client,
  file: ConfigFile,
  options: { dryRun?: boolean; prune?: boolean } = {},
): Promise<ConfigurationChange[]> {
  try {
    const { changes } = await client.send<{ changes: ConfigurationChange[] }>("PUT", "/config", {
      config: file.content,
      ...options,
    });
    return changes;
  } catch (error) {
    if (error instanceof AppError && error.code === "invalid" && error.fields) throw file.locateErrors(error.fields);
    throw error;
  }
}

/** Builds the name of an environment variable: ["webhook", "Café", "apiKey"] becomes WEBHOOK_CAFE_API_KEY. */
function variableName(words: string[]): string {
  return words
    .join(" ")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, "_")
    .replace(/^(?=\d)/, "_")
    .replace(/_$/, "");
}

/** Replaces each masked secret with a reference to an environment variable. Also returns the variables' names. */
export function withSecretReferences(configuration: Configuration): { content: Json; variables: string[] } {
  const variables = new Set<string>();

  function addVariable(words: string[]): string {
    const base = variableName(words);
    let name = base;
    for (let number = 2; variables.has(name); number++) name = `${base}_${number}`;
    variables.add(name);
    return name;
  }

  /**
   * Replaces the secrets in `value`. Their variables are named after `words`, which holds the plugin's id, the
   * provider's or display's name, and the path of `value` in the settings.
   */
  function replaceSecrets(value: Json | undefined, words: string[]): Json | undefined {
    if (Array.isArray(value))
      return value.map((child, index) => replaceSecrets(child, [...words, String(index + 1)]) ?? null);
    if (isObject(value))
      return Object.fromEntries(
        Object.entries(value).map(([key, child]) => [key, replaceSecrets(child, [...words, key])]),
      );
    return value === MASK ? { $env: addVariable(words) } : value;
  }

  function replaceInSection(entries: Configuration["providers" | "displays"] = []): object[] {
    return entries.map((entry) => ({ ...entry, config: replaceSecrets(entry.config, [entry.plugin, entry.name]) }));
  }

  const content = {
    ...configuration,
    providers: replaceInSection(configuration.providers),
    displays: replaceInSection(configuration.displays),
  };
  return { content: content as Json, variables: [...variables] };
}

/** Writes a configuration as YAML, with small objects on one line and a blank line before each top-level section. */
export function toYaml(content: Json): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, { key, value }, ancestors) {
      if (!isScalar(key)) return;
      if (isMap(value) && (INLINE_KEYS.has(String(key.value)) || value.has("$env"))) value.flow = true;
      const isTopLevel = ancestors.length === 2;
      if (isSeq(value) && isTopLevel) key.spaceBefore = true;
    },
  });
  return document.toString({ lineWidth: 0 });
}
