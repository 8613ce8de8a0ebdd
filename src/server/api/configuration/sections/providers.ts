import { checkSchedule, createProvider, DEFAULT_TIMEOUT_SECONDS, updateProvider } from "../../../engine/providers";
import { trashProvider } from "../../../engine/trash";
import { invalid } from "../../../model/errors";
import type { ProviderRecord } from "../../../store";
import type { Entry } from "../document";
import { type Pair, pair } from "../pair";
import { Directory, differences } from "../plan";
import { settingChanges } from "../settings";
import { manifestOf } from "../stored";
import { instanceRules, type Planning, settingsKey } from "./planning";

type Directories = { folders: Directory; providers: Directory };

async function planProvider(
  { engine, stored, plan }: Planning,
  { entry, stored: before }: Pair<Entry<"providers">, ProviderRecord>,
  { folders, providers }: Directories,
): Promise<void> {
  const { plugin, name, config = {}, paused = false } = entry;
  const { timezone = null, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retention = null } = entry;
  const manifest = manifestOf(engine, plugin, "provider");
  const { schedule = (manifest?.mode !== "manual" && manifest?.schedule) || null } = entry;
  checkSchedule(manifest, schedule);
  const folder = entry.folder === undefined ? undefined : folders.find(entry.folder);
  const settings = await settingChanges(engine, { kind: "provider", plugin, given: config, stored: before?.config });
  const fields = { name, schedule, timezone, timeoutSeconds, paused, retention };
  const target = providers.of(entry);
  // It starts only once its mappings exist, or a display that runs on the server would miss its first items.
  if (!paused && (!before || before.paused))
    plan.atEnd(() => updateProvider(engine, { id: target.id as number, paused }));

  if (before) {
    const from = { ...before, retention: JSON.parse(before.retention ?? "null") };
    const moved = differences({ folder: folders.withId(before.folderId)?.name }, { folder: folder?.name });
    return plan.update({ kind: "provider", name, fields: [...differences(from, fields), ...moved, ...settings] }, () =>
      updateProvider(engine, {
        id: before.id,
        ...fields,
        paused: paused || undefined,
        folderId: folder?.id ?? null,
        config: settings.length ? config : undefined,
      }),
    );
  }
  if (stored.providers.some((other) => other.system && other.plugin === plugin))
    throw invalid({ plugin: "has one provider, which is listed already" });
  plan.create("provider", target, () =>
    createProvider(engine, { ...fields, plugin, config, folderId: folder?.id, paused: true }),
  );
}

export async function planProviders(planning: Planning, folders: Directory): Promise<Directory> {
  const { engine, config, stored, plan, prunes } = planning;
  const bySettings = (instance: Entry<"providers"> | ProviderRecord): unknown => {
    const settings = settingsKey(engine, instance);
    return Object.keys(settings).length > 0 && [instance.plugin, settings];
  };
  const pairing = pair<Entry<"providers">, ProviderRecord>(
    { section: "providers", entries: config.providers ?? [], stored: stored.providers },
    [
      ...instanceRules(engine),
      [({ plugin }) => plugin, ({ plugin, system }) => system && plugin],
      // One that the owner never named may have taken its source's name since the file was written.
      [bySettings, (provider) => !provider.named && bySettings(provider)],
    ],
  );
  const doomed = prunes("providers") ? pairing.unlisted.filter(({ system }) => !system) : [];
  const providers = new Directory("provider", pairing, (provider) => !doomed.some(({ id }) => id === provider.id));

  for (const each of pairing.pairs)
    await plan.check(each.path, () => planProvider(planning, each, { folders, providers }));
  for (const { id, name } of doomed) plan.delete("provider", name, () => trashProvider(engine, id));
  return providers;
}
