import type { JsonObject } from "@/core";
import type { Engine } from "../../../engine";
import { maskSecrets } from "../../../engine/plugins/secrets";
import type { Configuration, Section } from "../document";
import type { Rule } from "../pair";
import type { Plan } from "../plan";
import { chosenSettings } from "../settings";
import type { Stored } from "../stored";

/** What each section is planned with. `prunes` tells whether what the section does not list is to go. */
export type Planning = {
  engine: Engine;
  config: Configuration;
  stored: Stored;
  plan: Plan;
  prunes(section: Section): boolean;
};

type Instance = { plugin: string; name: string; config?: JsonObject };

/** Equal for equal settings, whatever their order and whether or not defaults are written out. */
export function settingsKey({ registry }: Engine, { plugin, config = {} }: Instance): JsonObject {
  return chosenSettings(maskSecrets(config), registry.find(plugin)?.manifest?.configSchema);
}

/** A provider or a display is known by its plugin and its name, and among namesakes by its settings. */
export function instanceRules(engine: Engine): Rule<Instance & { was?: string }, Instance>[] {
  const byName = ({ plugin, name }: Instance): unknown => [plugin, name];
  const bySettings = (instance: Instance): unknown => [byName(instance), settingsKey(engine, instance)];
  return [
    [bySettings, bySettings],
    [byName, byName],
    [({ plugin, was }) => was && [plugin, was], byName],
  ];
}
