import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { type DisplayContext, type Item, type JsonObject, type ProviderContext, type Run, z } from "@/core";
import { describeFields, type FieldErrors, fieldErrors } from "../../model/errors";
import { type Manifest, manifestSchema } from "../../model/manifest";

/** A plugin's default export. Nothing about it is certain until `manifestOf` has passed it. */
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

/** `import` would look for the file again at each job. */
const loaded = new Map<string, LoadedPlugin>();

export async function loadPlugin(path: string): Promise<LoadedPlugin> {
  const plugin = loaded.get(path) ?? (await import(pathToFileURL(path).href)).default;
  if (typeof plugin !== "object" || plugin === null) {
    throw new Error("The file has no plugin as its default export. End it with: export default defineProvider({ … })");
  }
  loaded.set(path, plugin);
  return plugin;
}

/** Only such a provider can have two runs of its plugin at the same time. */
export function listensAndReceives({ mode, listen, receive }: LoadedPlugin): boolean {
  return mode === "manual" && typeof listen === "function" && typeof receive === "function";
}

function missingCode(manifest: Manifest, plugin: LoadedPlugin): string | undefined {
  if (manifest.kind === "display") {
    return manifest.delivers || manifest.followsRuns || manifest.panel || manifest.role
      ? undefined
      : "A display needs an onItems function or a panel.";
  }
  if (manifest.mode === "manual")
    return plugin.collect && 'A manual provider has no collect function. Use the mode "scheduled", or listen.';
  return typeof plugin.collect === "function" ? undefined : `A ${manifest.mode} provider needs a collect function.`;
}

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
  const missing = missingCode(parsed.data, plugin);
  if (missing) throw new Error(missing);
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

export type Configured = { config: JsonObject } | { errors: FieldErrors };

/**
 * The settings to store. That is the parsed form, with its defaults and corrections, unless the schema turns values
 * into something that it would not take back: settings are parsed again for each run.
 */
export async function configure(plugin: LoadedPlugin, given: JsonObject): Promise<Configured> {
  const first = await parseConfig(plugin, given);
  if ("errors" in first) return first;
  try {
    const stored = JSON.parse(JSON.stringify(first.config));
    return { config: isDeepStrictEqual(await parseConfig(plugin, stored), first) ? stored : given };
  } catch {
    return { config: given };
  }
}
