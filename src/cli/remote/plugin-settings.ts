// Builds a plugin's settings from the `--set` and `--config` flags of `provider add` and `display add`.
import { type Command, InvalidArgumentError } from "commander";
import type { Json, JsonObject } from "@/core";
import { AppError, invalid } from "@/server/model/errors";
import type { SettingsSchema } from "@/server/model/manifest";
import type { Plugin } from "@/server/model/views";
import { collectAssignments, parseJsonObject } from "../arguments";
import { readInputText } from "../files";
import type { Client } from "./client";

export type SettingFlags = { set?: [string, string][]; config?: string };

export function withSettingFlags(command: Command): Command {
  return command
    .option("--set <name=value>", "one setting; can be repeated. infoagg plugin show lists them", collectAssignments)
    .option("--config <json>", "all settings as a JSON object. Use - for standard input, to keep secrets private");
}

export async function fetchPlugin(client: Client, id: string): Promise<Plugin> {
  const plugins = await client.list<Plugin>("/plugins");
  const plugin = plugins.find((candidate) => candidate.id === id);
  if (plugin) return plugin;
  throw new AppError("not-found", `There is no plugin "${id}". Run infoagg plugin list to see the available ones.`);
}

/** Returns the JSON types that a setting accepts, such as "string", including those under `anyOf` or `oneOf`. */
export function acceptedTypes(schema: SettingsSchema): string[] {
  const alternatives = schema.anyOf ?? schema.oneOf ?? [];
  return [schema.type ?? [], alternatives.flatMap(acceptedTypes)].flat();
}

/**
 * Converts the value of a `--set` flag to the type of its setting. If the setting accepts a string, the value stays a
 * string, so that a password made of digits does not become a number. A list may be JSON or separated by commas.
 */
function parseSettingValue(text: string, schema: SettingsSchema = {}): Json {
  const types = acceptedTypes(schema);
  if (types.includes("string")) return text;
  if (types.includes("array") && !text.startsWith("["))
    return text.split(",").map((part) => parseSettingValue(part.trim(), schema.items));
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Reads the value of a flag that takes a JSON object, or `-` to read that object from standard input. */
export async function readJsonFlag(flag: string, value: string): Promise<JsonObject> {
  try {
    return parseJsonObject(value === "-" ? await readInputText("-") : value);
  } catch (error) {
    throw error instanceof InvalidArgumentError ? invalid({ [flag]: "must be a JSON object" }) : error;
  }
}

/** Returns the settings that the flags describe. `--set` overrides `--config`. Throws if a setting is unknown. */
export async function settingsFromFlags(
  client: Client,
  pluginId: string,
  { set = [], config }: SettingFlags,
): Promise<JsonObject> {
  const plugin = await fetchPlugin(client, pluginId);
  // A plugin that failed to load has no kind and no schema.
  const { properties, additionalProperties } = plugin.kind ? plugin.configSchema : ({} as SettingsSchema);
  const fromConfig = config === undefined ? {} : await readJsonFlag("--config", config);
  const fromSet = Object.fromEntries(set.map(([name, text]) => [name, parseSettingValue(text, properties?.[name])]));
  const settings = { ...fromConfig, ...fromSet };
  if (!properties || additionalProperties) return settings;

  const known = Object.keys(properties);
  const unknown = Object.keys(settings).find((name) => !known.includes(name));
  if (unknown)
    throw new AppError("invalid", `${pluginId} has no setting "${unknown}". It takes ${known.join(", ") || "none"}.`);
  return settings;
}
