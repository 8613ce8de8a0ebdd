// A plugin's settings, from the flags of `provider add` and `display add`.
import { type Command, InvalidArgumentError } from "commander";
import type { Json, JsonObject } from "@/core";
import { AppError, invalid } from "@/server/model/errors";
import type { SettingsSchema } from "@/server/model/manifest";
import type { Plugin } from "@/server/model/views";
import { assignment, jsonObject } from "../arguments";
import { readInput } from "../files";
import type { Client } from "./client";

export type SettingFlags = { set?: [string, string][]; config?: string };

export function withSettingFlags(command: Command): Command {
  return command
    .option("--set <name=value>", "one setting; repeatable. infoagg plugin show lists them", assignment)
    .option("--config <json>", "the settings as a JSON object, or - for standard input, which keeps secrets private");
}

export async function findPlugin(client: Client, id: string): Promise<Plugin> {
  const plugin = (await client.list<Plugin>("/plugins")).find((each) => each.id === id);
  if (plugin) return plugin;
  throw new AppError("not-found", `There is no plugin "${id}". infoagg plugin list shows those that there are.`);
}

export function typesOf(schema: SettingsSchema): string[] {
  return [schema.type ?? [], (schema.anyOf ?? schema.oneOf ?? []).flatMap(typesOf)].flat();
}

/** Text stays text where the setting takes it, so that a password of digits is no number. A list may use commas. */
function typed(text: string, schema: SettingsSchema = {}): Json {
  const types = typesOf(schema);
  if (types.includes("string")) return text;
  if (types.includes("array") && !text.startsWith("["))
    return text.split(",").map((part) => typed(part.trim(), schema.items));
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Reads a flag that takes a JSON object, or `-` for one on standard input. */
export async function readJsonFlag(flag: string, text: string): Promise<JsonObject> {
  try {
    return jsonObject(text === "-" ? new TextDecoder().decode(await readInput("-")) : text);
  } catch (error) {
    throw error instanceof InvalidArgumentError ? invalid({ [flag]: "must be a JSON object" }) : error;
  }
}

export async function settingsFor(client: Client, id: string, { set = [], config }: SettingFlags): Promise<JsonObject> {
  const plugin = await findPlugin(client, id);
  const { properties, additionalProperties } = plugin.kind ? plugin.configSchema : ({} as SettingsSchema);
  const settings = {
    ...(config !== undefined && (await readJsonFlag("--config", config))),
    ...Object.fromEntries(set.map(([name, text]) => [name, typed(text, properties?.[name])])),
  };
  const known = properties && !additionalProperties ? Object.keys(properties) : undefined;
  const stray = known && Object.keys(settings).find((name) => !known.includes(name));
  if (stray) throw new AppError("invalid", `${id} has no setting "${stray}". It takes ${known.join(", ") || "none"}.`);
  return settings;
}
