// Items that are posted to a provider: through the API, the entry form, the command line or ntfy.
import { withAliasesResolved } from "../intake/aliases";
import { Intake } from "../intake/intake";
import { AppError } from "../model/errors";
import { Warnings, withWarnings } from "../model/warnings";
import type { ProviderRecord } from "../store";
import type { EngineContext } from "./context";

/** Returns the provider, or throws if it is not one that items can be sent to. `action` goes into the error message. */
export async function requireManualProvider(
  { store, registry }: EngineContext,
  id: number,
  action: "Post to" | "Import into",
): Promise<ProviderRecord> {
  const provider = await store.read.provider(id);
  const { plugin, name, system } = provider;
  const manifest = registry.registered(plugin, "provider") ?? registry.usable(plugin, "provider").manifest;
  if (manifest.mode !== "manual" || system)
    throw new AppError("invalid", `${name} collects its own items. ${action} a provider in manual mode.`);
  return provider;
}

type Post = { id: number; items: unknown[]; areEvents?: boolean };

/** Stores all of the posted items, or none of them if any is invalid. */
export async function postItems(
  context: EngineContext,
  { id, items: posted, areEvents }: Post,
): Promise<{ stored: number; warnings?: string[] }> {
  await requireManualProvider(context, id, "Post to");
  const warnings = new Warnings();
  const resolved = posted.map((item, index) => withAliasesResolved(item, index, warnings));
  const items = await new Intake({ origin: "posted", areEvents }).takeAll(resolved);
  return withWarnings(await context.store.write.storePosted({ providerId: id, items }), warnings.list());
}
