// A plugin's settings within a configuration.
import { isDeepStrictEqual } from "node:util";
import type { Json, JsonObject } from "@/core";
import type { Engine } from "../../engine";
import { configure } from "../../engine/plugins/configure";
import { MASK, maskSecrets, openSecrets } from "../../engine/plugins/secrets";
import { invalid } from "../../model/errors";
import type { Manifest, SettingsSchema } from "../../model/manifest";
import type { Change } from "./document";

/** Those that differ from their defaults, in the order of the plugin's form. */
export function chosenSettings(config: JsonObject, { properties = {} }: SettingsSchema = {}): JsonObject {
  const keys = [...new Set([...Object.keys(properties), ...Object.keys(config)])];
  return Object.fromEntries(
    keys.flatMap((key) =>
      config[key] === undefined || isDeepStrictEqual(config[key], properties[key]?.default) ? [] : [[key, config[key]]],
    ),
  );
}

function masksIn(value: Json | undefined, path: string): string[] {
  if (typeof value !== "object" || !value) return value === MASK ? [path] : [];
  return Object.entries(value).flatMap(([key, child]) => masksIn(child, `${path}.${key}`));
}

function opened({ vault }: Engine, config: JsonObject): JsonObject {
  try {
    return openSecrets(config, vault).config;
  } catch {
    // The key was lost, so the secrets count as changed, and entering them again mends it.
    return config;
  }
}

type Wanted = { kind: Manifest["kind"]; plugin: string; given?: JsonObject; stored?: JsonObject };

/** Has the plugin check the settings, and gives how they differ from the stored ones. It stores nothing. */
export async function settingChanges(
  engine: Engine,
  { kind, plugin: id, given = {}, stored }: Wanted,
): Promise<Change["fields"]> {
  const schema = engine.registry.find(id)?.manifest?.configSchema;
  const chosen = (config: JsonObject): JsonObject => chosenSettings(config, schema);
  if (stored && isDeepStrictEqual(chosen(given), chosen(maskSecrets(stored)))) return [];

  const unavailableReason = engine.registry.unavailableReason(id, kind);
  if (unavailableReason) throw invalid({ plugin: unavailableReason });
  const plugin = engine.registry.usable(id, kind);
  const known = schema?.properties && !schema.additionalProperties ? Object.keys(schema.properties) : undefined;
  const stray = known && Object.keys(given).find((key) => !known.includes(key));
  if (stray)
    throw invalid({ [`config.${stray}`]: `is not a setting of ${id}, which takes ${known.join(", ") || "none"}` });

  const wanted = await configure(engine, { plugin, given, stored });
  const [masked] = masksIn(wanted, "config");
  if (masked) throw invalid({ [masked]: "is masked, but it is no secret" });
  if (!stored) return [];

  const [before, after] = [chosen(opened(engine, stored)), chosen(opened(engine, wanted))];
  const [from, to] = [maskSecrets(stored), maskSecrets(wanted)];
  return Object.keys({ ...before, ...after })
    .filter((key) => !isDeepStrictEqual(before[key], after[key]))
    .map((key) => ({ field: `config.${key}`, from: from[key], to: to[key] }));
}
