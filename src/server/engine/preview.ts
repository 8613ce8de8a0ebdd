import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import { AppError, invalid } from "../model/errors";
import type { Preview } from "../model/views";
import { failureIn } from "../sandbox/task";
import type { Parts } from "./parts";
import { configure } from "./plugins/configure";
import { openSecrets, sealSecrets } from "./plugins/secrets";

const PREVIEW_TIMEOUT_SECONDS = 30;

/** With `id`, masked secrets are those of that provider. */
export async function previewProvider(
  parts: Parts,
  input: { plugin: string; config: JsonObject; id?: number },
): Promise<Preview> {
  const plugin = parts.registry.usable(input.plugin, "provider");
  if (!plugin.manifest.previews) throw invalid({ plugin: `${plugin.manifest.name} offers no preview` });
  const existing = input.id ? await parts.store.read.provider(input.id) : undefined;
  const stored = existing?.plugin === input.plugin ? existing.config : undefined;
  const { config, redact } = openSecrets(await configure(parts, { plugin, given: input.config, stored }), parts.vault);
  try {
    const { value } = await parts.sandbox.run({
      code: plugin.code,
      job: () => ({ type: "preview", config, state: "{}" }),
      timeoutSeconds: PREVIEW_TIMEOUT_SECONDS,
      permit: (host) => parts.sites.permit(host, { insist: true }),
    });
    const preview = value as Preview;
    // A change that holds a secret is left for the first run to make: masked, it could not be saved.
    const sealed = preview.config && sealSecrets(preview.config, plugin.manifest.configSchema, parts.vault);
    return { ...preview, config: isDeepStrictEqual(sealed, preview.config) ? sealed : undefined };
  } catch (error) {
    throw new AppError("invalid", failureIn(error, redact).message);
  }
}
