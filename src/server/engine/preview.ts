import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import { AppError, invalid } from "../model/errors";
import { changesSecret } from "../model/secret-settings";
import type { Preview } from "../model/views";
import { failureFromError } from "../sandbox/task";
import type { EngineContext } from "./context";
import { ConfigSession, settingsNamedIn } from "./plugins/config-session";
import { configure } from "./plugins/configure";
import { canDecrypt, maskSecrets, openSecrets, sealSecrets, ticketsForSecrets } from "./plugins/secrets";

const PREVIEW_TIMEOUT_SECONDS = 30;

const SECRET_LOST = "The plugin had already replaced a secret that you entered, so that one may no longer work.";

/**
 * Runs a provider plugin once with the settings from a form, and returns the items without storing them. `id` is the
 * provider that is being edited, whose stored secrets stand in for the masked ones in `config`.
 *
 * The plugin may replace a secret during the preview, for example by rotating a token. If the old secret was a stored
 * one, the new one is saved to the provider at once. If it was typed into the form, the new one is returned to the form
 * as a ticket (see `ticketsForSecrets`).
 */
export async function previewProvider(
  context: EngineContext,
  input: { plugin: string; config: JsonObject; id?: number },
): Promise<Preview> {
  const { vault, log } = context;
  const plugin = context.registry.usable(input.plugin, "provider");
  if (!plugin.manifest.previews) throw invalid({ plugin: `${plugin.manifest.name} offers no preview` });
  const schema = plugin.manifest.configSchema;
  const found = input.id ? await context.store.read.provider(input.id) : undefined;
  const provider = found?.plugin === input.plugin ? found : undefined;
  const previewed = await configure(context, { plugin, given: input.config, stored: provider?.config });
  const { config } = openSecrets(previewed, vault);
  const session =
    provider && canDecrypt(vault, provider.config)
      ? new ConfigSession(context, {
          owner: { kind: "provider", id: provider.id },
          stored: provider.config,
          schema,
          warn: (message) => log.warn({ providerId: provider.id }, message),
        })
      : undefined;
  const stored = session?.open() ?? {};
  // The secrets that the plugin replaced, encrypted. `saved` went to the provider, and `unsaved` go back to the form.
  const saved: JsonObject = {};
  const unsaved: JsonObject = {};

  /** Whether the secrets that a patch replaces came from the provider, and not from the form. */
  function replacesStoredSecrets(patch: JsonObject): boolean {
    const secrets = Object.fromEntries(
      Object.entries(patch).filter(([name, value]) => changesSecret({ [name]: value }, schema)),
    );
    return isDeepStrictEqual(settingsNamedIn(secrets, config), settingsNamedIn(secrets, stored));
  }

  try {
    const { value } = await context.sandbox.run({
      code: plugin.code,
      job: () => ({
        type: "preview",
        config: { ...config, ...openSecrets({ ...saved, ...unsaved }, vault).config },
        state: "{}",
      }),
      timeoutSeconds: PREVIEW_TIMEOUT_SECONDS,
      acquirePermit: (host) => context.sites.permit(host, { ignorePause: true }),
      async saveSecrets(patch) {
        const isForProvider = session && !Object.keys(unsaved).length && replacesStoredSecrets(patch);
        Object.assign(isForProvider ? saved : unsaved, sealSecrets(patch, schema, vault));
        if (isForProvider) await session.saveNow(patch);
      },
    });
    const preview = value as Preview;
    const changes = { ...maskSecrets(saved), ...ticketsForSecrets(unsaved, vault), ...preview.config };
    return { ...preview, config: Object.keys(changes).length ? changes : undefined };
  } catch (error) {
    const { message } = failureFromError(error, openSecrets({ previewed, saved, unsaved }, vault).redact);
    throw new AppError("invalid", Object.keys(unsaved).length ? `${message} ${SECRET_LOST}` : message);
  }
}
