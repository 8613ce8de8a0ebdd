// Validates the settings that the owner enters for a provider or a display.
import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import { AppError, invalid } from "../../model/errors";
import { nestsDeeperThan } from "../../model/json";
import { LIMITS, megabytes } from "../../model/limits";
import type { Change } from "../../model/merge";
import type { Configured } from "../../sandbox/protocol";
import { PluginFailure } from "../../sandbox/task";
import type { EngineContext } from "../context";
import type { UsablePlugin } from "./registry";
import { keepSecrets, maskSecrets, openSecrets, reuseCiphertexts, sealSecrets } from "./secrets";

const TIMEOUT_SECONDS = 10;

type Configuring = { plugin: UsablePlugin; given: JsonObject; stored?: JsonObject };

/**
 * Validates the `given` settings with the plugin's own schema, in a worker. Returns them ready to be stored, with their
 * secrets encrypted. A secret that is masked or left out is taken from `stored`.
 */
export async function configure(
  { sandbox, vault }: EngineContext,
  { plugin, given, stored }: Configuring,
): Promise<JsonObject> {
  if (nestsDeeperThan(given, LIMITS.nesting)) throw invalid({ config: `is nested more than ${LIMITS.nesting} deep` });
  if (JSON.stringify(given).length > LIMITS.configBytes)
    throw invalid({ config: `is larger than ${megabytes(LIMITS.configBytes)}` });
  const schema = plugin.manifest.configSchema;
  if (schema.properties && !Object.keys(schema.properties).length && !schema.additionalProperties) return {};

  const complete = keepSecrets(given, stored) as JsonObject;
  // Encrypting and then decrypting finds all the secrets, so that they can be redacted in the errors.
  const { config, redact } = openSecrets(sealSecrets(complete, schema, vault), vault);
  const { value } = await sandbox
    .run({ code: plugin.code, job: () => ({ type: "configure", config }), timeoutSeconds: TIMEOUT_SECONDS })
    .catch((error) => {
      throw error instanceof PluginFailure
        ? new AppError("conflict", `${plugin.manifest.name} could not check its settings. ${redact(error.message)}`)
        : error;
    });
  const result = value as Configured;
  if ("config" in result) return sealSecrets(result.config, schema, vault);
  throw invalid(Object.fromEntries(Object.entries(result.errors).map(([field, cause]) => [field, redact(cause)])));
}

type Edit = { kind: "provider" | "display"; before: { plugin: string; config: JsonObject }; given?: JsonObject };

/**
 * Returns the change that an edit makes to the settings, or undefined if they were sent back unchanged. In that case
 * the plugin is not called, so a provider or display can still be renamed or paused while its plugin is broken.
 */
export async function changedConfig(
  context: EngineContext,
  { kind, before, given }: Edit,
): Promise<Change<JsonObject> | undefined> {
  const stored = before.config;
  if (!given || isDeepStrictEqual(given, maskSecrets(stored))) return undefined;
  const config = await configure(context, { plugin: context.registry.usable(before.plugin, kind), given, stored });
  return { from: stored, to: reuseCiphertexts(config, stored, context.vault) };
}
