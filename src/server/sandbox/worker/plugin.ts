// Loads a plugin's module, builds its manifest, and validates settings against its schema.

import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { type DisplayContext, type Item, type JsonObject, type ProviderContext, type Run, z } from "@/core";
import { describeFields, type FieldErrors, fieldErrors } from "../../model/errors";
import { type Manifest, manifestSchema } from "../../model/manifest";
import type { Configured } from "../protocol";

/** A plugin's default export. It may be malformed, so do not trust this type until `manifestOf` has validated it. */
export type LoadedPlugin = {
  kind?: string;
  mode?: string;
  role?: string;
  config?: z.ZodType;
  collect?(context: ProviderContext): unknown;
  listen?(context: ProviderContext): unknown;
  receive?(request: Request, context: ProviderContext): unknown;
  onItems?(items: Item[], context: DisplayContext): unknown;
  onStatus?(run: Run, context: DisplayContext): unknown;
};

/** Plugins by their path. Without this cache, `import` would resolve the path on disk again for every job. */
const loadedPlugins = new Map<string, LoadedPlugin>();

export async function loadPlugin(path: string): Promise<LoadedPlugin> {
  const plugin = loadedPlugins.get(path) ?? (await import(pathToFileURL(path).href)).default;
  if (typeof plugin !== "object" || plugin === null) {
    throw new Error("The file has no plugin as its default export. End it with: export default defineProvider({ … })");
  }
  loadedPlugins.set(path, plugin);
  return plugin;
}

/** Whether a provider can have two runs at once. That takes the mode "manual", with both `listen` and `receive`. */
export function canRunConcurrently({ mode, listen, receive }: LoadedPlugin): boolean {
  return mode === "manual" && typeof listen === "function" && typeof receive === "function";
}

/** Returns an error message if the plugin's functions do not match its kind and its mode. */
function findFunctionError(manifest: Manifest, plugin: LoadedPlugin): string | undefined {
  if (manifest.kind === "display") {
    const hasOutput = manifest.delivers || manifest.followsRuns || manifest.panel || manifest.role;
    return hasOutput ? undefined : "A display needs an onItems function or a panel.";
  }
  if (manifest.mode === "manual") {
    return plugin.collect && 'A manual provider has no collect function. Use the mode "scheduled", or listen.';
  }
  return typeof plugin.collect === "function" ? undefined : `A ${manifest.mode} provider needs a collect function.`;
}

/** Returns the plugin's manifest, or throws an error that says what is wrong with the plugin's definition. */
export function manifestOf(plugin: LoadedPlugin): Manifest {
  const has = (name: keyof LoadedPlugin): boolean => typeof plugin[name] === "function";
  const config = plugin.config ?? z.object({});
  const configSchema =
    typeof config.safeParse === "function" && z.toJSONSchema(config, { io: "input", unrepresentable: "any" });
  if (!configSchema) throw new Error("The manifest is not valid. config: must be a schema, such as z.object({ … })");

  const parsed = manifestSchema.safeParse({
    ...plugin,
    configSchema: JSON.parse(JSON.stringify(configSchema)),
    listens: plugin.mode === "manual" && has("listen"),
    receives: plugin.mode === "manual" && has("receive"),
    delivers: has("onItems") || plugin.role === "toasts",
    followsRuns: has("onStatus"),
  });
  if (!parsed.success) throw new Error(`The manifest is not valid. ${describeFields(fieldErrors(parsed.error))}`);
  const functionError = findFunctionError(parsed.data, plugin);
  if (functionError) throw new Error(functionError);
  return parsed.data;
}

export async function parseConfig(
  plugin: LoadedPlugin,
  given: unknown,
): Promise<{ config: unknown } | { errors: FieldErrors }> {
  if (!plugin.config) return { config: {} };
  const result = await plugin.config.safeParseAsync(given);
  return result.success ? { config: result.data } : { errors: fieldErrors(result.error, "config") };
}

/**
 * Validates settings, and returns the form in which to store them. That is usually the schema's output, which includes
 * defaults and corrections. But stored settings are parsed again for every run, so if parsing the output would fail or
 * change it, the settings are stored as they were given.
 */
export async function validateConfig(plugin: LoadedPlugin, given: JsonObject): Promise<Configured> {
  const first = await parseConfig(plugin, given);
  if ("errors" in first) return first;
  try {
    const stored = JSON.parse(JSON.stringify(first.config));
    const second = await parseConfig(plugin, stored);
    return { config: isDeepStrictEqual(second, first) ? stored : given };
  } catch {
    return { config: given };
  }
}
