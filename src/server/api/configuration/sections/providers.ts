// Plans the changes for the `providers` section of a configuration.
import type { Engine } from "../../../engine";
import { checkSchedule, createProvider, DEFAULT_TIMEOUT_SECONDS, updateProvider } from "../../../engine/providers";
import { trashProvider } from "../../../engine/trash";
import { invalid } from "../../../model/errors";
import type { ProviderRecord } from "../../../store";
import type { SectionEntry } from "../document";
import {
  type EntryMatch,
  type MatchRule,
  matchEntries,
  pluginInstanceRules,
  ReferenceResolver,
  settingsKey,
} from "../matching";
import { changedFields, type PlanningContext } from "../plan";
import { settingChanges } from "../settings";
import { lastKnownManifest } from "../stored";

type ProviderEntry = SectionEntry<"providers">;
type Resolvers = { folders: ReferenceResolver; providers: ReferenceResolver };

function providerRules(engine: Engine): MatchRule<ProviderEntry, ProviderRecord>[] {
  function bySettings(provider: ProviderEntry | ProviderRecord): unknown {
    const settings = settingsKey(engine, provider);
    return Object.keys(settings).length > 0 && [provider.plugin, settings];
  }
  return [
    ...pluginInstanceRules(engine),
    // There is only one system provider, so its plugin alone identifies it.
    { entryKey: ({ plugin }) => plugin, storedKey: ({ plugin, system }) => system && plugin },
    // A provider that the owner never named takes its name from its source, such as the title of a feed. That may have
    // happened since the document was written, so such a provider is also matched by its settings alone.
    { entryKey: bySettings, storedKey: (provider) => !provider.named && bySettings(provider) },
  ];
}

async function planProvider(
  { engine, stored, plan }: PlanningContext,
  { entry, stored: before }: EntryMatch<ProviderEntry, ProviderRecord>,
  { folders, providers }: Resolvers,
): Promise<void> {
  const manifest = lastKnownManifest(engine, entry.plugin, "provider");
  const defaultSchedule = manifest?.mode === "manual" ? null : manifest?.schedule || null;
  const {
    plugin,
    name,
    config = {},
    schedule = defaultSchedule,
    timezone = null,
    timeoutSeconds = DEFAULT_TIMEOUT_SECONDS,
    paused = false,
    retention = null,
  } = entry;
  checkSchedule(manifest, schedule);
  const folder = entry.folder === undefined ? undefined : folders.resolve(entry.folder);
  const settings = await settingChanges(engine, { kind: "provider", plugin, given: config, stored: before?.config });
  const values = { name, schedule, timezone, timeoutSeconds, paused, retention };
  const referent = providers.forEntry(entry);

  // A provider that is new, or is being unpaused, stays paused until the end of the plan, when its mappings exist.
  // Otherwise a display that runs on the server would miss the provider's first items.
  if (!paused && (!before || before.paused)) {
    plan.atEnd(() => updateProvider(engine, { id: referent.id as number, paused }));
  }

  if (!before) {
    if (stored.providers.some((other) => other.system && other.plugin === plugin)) {
      throw invalid({ plugin: "can have only one provider, which is already listed" });
    }
    plan.create("provider", referent, () =>
      createProvider(engine, { ...values, plugin, config, folderId: folder?.id, paused: true }),
    );
    return;
  }

  const fields = [
    ...changedFields({ ...before, retention: JSON.parse(before.retention ?? "null") }, values),
    ...changedFields({ folder: folders.forStoredId(before.folderId)?.name }, { folder: folder?.name }),
    ...settings,
  ];
  plan.update({ kind: "provider", name, fields }, () =>
    updateProvider(engine, {
      id: before.id,
      ...values,
      paused: paused || undefined,
      folderId: folder?.id ?? null,
      config: settings.length ? config : undefined,
    }),
  );
}

export async function planProviders(planning: PlanningContext, folders: ReferenceResolver): Promise<ReferenceResolver> {
  const { engine, config, stored, plan, shouldPrune } = planning;
  const section = matchEntries(
    { section: "providers", entries: config.providers ?? [], stored: stored.providers },
    providerRules(engine),
  );
  const toDelete = shouldPrune("providers") ? section.unlisted.filter(({ system }) => !system) : [];
  const providers = new ReferenceResolver("provider", section, ({ id }) => !toDelete.some((each) => each.id === id));

  for (const match of section.matches) {
    await plan.collectErrors(match.path, () => planProvider(planning, match, { folders, providers }));
  }
  for (const { id, name } of toDelete) plan.delete("provider", name, () => trashProvider(engine, id));
  return providers;
}
