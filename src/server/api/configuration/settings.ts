// Validates the plugin settings in a configuration document, and compares them with the stored settings.
import { isDeepStrictEqual } from "node:util";
import type { Json, JsonObject } from "@/core";
import type { Engine } from "../../engine";
import { configure } from "../../engine/plugins/configure";
import { MASK, maskSecrets, openSecrets } from "../../engine/plugins/secrets";
import { invalid } from "../../model/errors";
import type { Manifest, SettingsSchema } from "../../model/manifest";
import type { ConfigurationChange } from "./document";

type SettingsToCompare = {
  kind: Manifest["kind"];
  plugin: string;
  /** The settings in the document. */
  given?: JsonObject;
  /** The settings in the store, or undefined for a new provider or display. */
  stored?: JsonObject;
};

/** Returns the settings that differ from their defaults, in the order of the plugin's form. */
export function nonDefaultSettings(config: JsonObject, { properties = {} }: SettingsSchema = {}): JsonObject {
  const keys = [...new Set([...Object.keys(properties), ...Object.keys(config)])];
  const isSet = (key: string): boolean =>
    config[key] !== undefined && !isDeepStrictEqual(config[key], properties[key]?.default);
  return Object.fromEntries(keys.filter(isSet).map((key) => [key, config[key]]));
}

/** Returns the dotted paths of the values, at any depth, that are the placeholder for a secret. */
function maskedPaths(value: Json | undefined, path: string): string[] {
  if (typeof value !== "object" || !value) return value === MASK ? [path] : [];
  return Object.entries(value).flatMap(([key, child]) => maskedPaths(child, `${path}.${key}`));
}

function withSecretsDecrypted({ vault }: Engine, config: JsonObject): JsonObject {
  try {
    return openSecrets(config, vault).config;
  } catch {
    // The encryption key was lost. The secrets stay encrypted and so count as changed, which lets the owner fix them by
    // entering them again.
    return config;
  }
}

/** Throws if `given` has a setting that the plugin does not declare, unless the plugin accepts any name. */
function rejectUnknownSettings(given: JsonObject, pluginId: string, schema?: SettingsSchema): void {
  if (!schema?.properties || schema.additionalProperties) return;
  const known = Object.keys(schema.properties);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (!unknown) return;
  throw invalid({
    [`config.${unknown}`]: `is not a setting of ${pluginId}, which takes ${known.join(", ") || "none"}`,
  });
}

/**
 * Returns how the given settings differ from the stored ones, with secrets masked. For a new provider or display the
 * list is empty. New or changed settings are first validated by their plugin, and this throws if they are invalid.
 * Nothing is stored.
 */
export async function settingChanges(
  engine: Engine,
  { kind, plugin: pluginId, given = {}, stored }: SettingsToCompare,
): Promise<ConfigurationChange["fields"]> {
  const schema = engine.registry.find(pluginId)?.manifest?.configSchema;
  const withoutDefaults = (config: JsonObject): JsonObject => nonDefaultSettings(config, schema);
  if (stored && isDeepStrictEqual(withoutDefaults(given), withoutDefaults(maskSecrets(stored)))) return [];

  const unavailableReason = engine.registry.unavailableReason(pluginId, kind);
  if (unavailableReason) throw invalid({ plugin: unavailableReason });
  const plugin = engine.registry.usable(pluginId, kind);
  rejectUnknownSettings(given, pluginId, schema);

  const validated = await configure(engine, { plugin, given, stored });
  // `configure` has replaced the mask of each secret with the stored secret, so any mask that is left is a mistake.
  const [maskedPath] = maskedPaths(validated, "config");
  if (maskedPath) throw invalid({ [maskedPath]: "is masked, but this setting is not a secret" });
  if (!stored) return [];

  const before = withoutDefaults(withSecretsDecrypted(engine, stored));
  const after = withoutDefaults(withSecretsDecrypted(engine, validated));
  const maskedBefore = maskSecrets(stored);
  const maskedAfter = maskSecrets(validated);
  return Object.keys({ ...before, ...after })
    .filter((key) => !isDeepStrictEqual(before[key], after[key]))
    .map((key) => ({ field: `config.${key}`, from: maskedBefore[key], to: maskedAfter[key] }));
}
