import { AppError } from "../model/errors";
import { Warnings, withWarnings } from "../model/warnings";
import type { ProviderRecord } from "../store";
import type { EngineContext } from "./context";
import { withAliasesResolved } from "./posted-item";

/** Refuses a provider that takes no items from outside. `deed` is what the caller wanted to do. */
export async function manualProvider(
  { store, registry }: EngineContext,
  id: number,
  deed: "Post to" | "Import into",
): Promise<ProviderRecord> {
  const provider = await store.read.provider(id);
  const { plugin, name, system } = provider;
  const manifest = registry.registered(plugin, "provider") ?? registry.usable(plugin, "provider").manifest;
  if (manifest.mode !== "manual" || system)
    throw new AppError("invalid", `${name} collects its own items. ${deed} a provider in manual mode.`);
  return provider;
}

export async function postItems(
  parts: EngineContext,
  { id, ...posting }: { id: number; items: unknown[]; events?: boolean },
): Promise<{ stored: number; warnings?: string[] }> {
  await manualProvider(parts, id, "Post to");
  const warnings = new Warnings();
  const items = posting.items.map((item, index) => withAliasesResolved(item, index, warnings));
  return withWarnings(await parts.store.write.postItems({ providerId: id, ...posting, items }), warnings.list());
}
