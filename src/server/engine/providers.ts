// What the owner can do with providers: create and edit them, and start and cancel their runs.
import type { JsonObject, Run } from "@/core";
import { AppError, invalid } from "../model/errors";
import type { ProviderManifest } from "../model/manifest";
import { queuedKindOf } from "../model/run-kind";
import type { Health, Provider } from "../model/views";
import type { ProviderFields, ProviderRecord } from "../store";
import type { EngineContext } from "./context";
import { changedConfig, configure } from "./plugins/configure";
import { maskSecrets } from "./plugins/secrets";
import { nextRun } from "./schedule/next-run";
import { planRun } from "./schedule/scheduler";

const SYSTEM_PLUGIN = "system";
export const DEFAULT_TIMEOUT_SECONDS = 60;

export type ProviderInput = Partial<Omit<ProviderFields, "named" | "nextRunAt">>;

function healthOf({ paused, run, failures, lastSuccessAt }: ProviderRecord, manifest?: ProviderManifest): Health {
  if (!manifest) return "unavailable";
  if (run?.status === "running") return manifest.mode === "manual" ? "active" : "fetching";
  if (paused) return "paused";
  if (failures) return "failing";
  return lastSuccessAt || manifest.mode === "manual" ? "active" : "waiting";
}

/** Converts a stored provider to the form that the API returns. */
export function providerView({ registry, publicUrl }: EngineContext, record: ProviderRecord): Provider {
  const { id, plugin, name, folderId, schedule, timezone, timeoutSeconds, paused, failures, run, siteUrl, system } =
    record;
  const unavailableReason = registry.unavailableReason(plugin, "provider");
  const manifest = registry.registered(plugin, "provider");
  const health = healthOf(record, unavailableReason ? undefined : manifest);
  const showsNextRun = !paused && manifest && (manifest.mode !== "manual" || health === "failing");
  return {
    id,
    plugin,
    name,
    config: maskSecrets(record.config),
    folderId,
    schedule,
    timezone,
    timeoutSeconds,
    paused,
    health,
    nextRunAt: (showsNextRun && record.nextRunAt?.toISOString()) || null,
    lastRunAt: record.lastRunAt?.toISOString() ?? null,
    lastSuccessAt: record.lastSuccessAt?.toISOString() ?? null,
    lastError: unavailableReason ?? (health === "active" ? null : record.lastError),
    failures,
    run,
    siteUrl,
    system,
    iconPath: record.iconUrl ? `/api/v1/providers/${id}/icon` : null,
    retention: JSON.parse(record.retention ?? "null"),
    receiveUrl: manifest?.receives ? `${publicUrl}/receive/${record.receiveKey}` : null,
    createdAt: record.createdAt.toISOString(),
  };
}

export function checkSchedule(manifest: ProviderManifest | undefined, schedule?: string | null): void {
  if (schedule && manifest?.mode === "manual")
    throw invalid({ schedule: `must be left out, since ${manifest.name} is never scheduled` });
}

/** Returns a name to use until the plugin suggests one: the host of the provider's URL, or else the plugin's name. */
export function provisionalName(manifest: ProviderManifest, { url }: JsonObject): string {
  return (typeof url === "string" && URL.parse(url)?.host.replace(/^www\./, "")) || manifest.name;
}

export async function createProvider(
  context: EngineContext,
  { plugin: pluginId, ...input }: ProviderInput & { plugin: string },
): Promise<Provider> {
  await context.registry.scanIfUnavailable(pluginId);
  const unavailableReason = context.registry.unavailableReason(pluginId, "provider");
  if (unavailableReason) throw invalid({ plugin: unavailableReason });
  const plugin = context.registry.usable(pluginId, "provider");
  const { manifest } = plugin;
  if (manifest.id === SYSTEM_PLUGIN) throw invalid({ plugin: "has one provider, which exists already" });
  checkSchedule(manifest, input.schedule);
  const config = await configure(context, { plugin, given: input.config ?? {} });

  const { name, folderId = null, timezone = null, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, paused = false } = input;
  const { schedule = manifest.mode === "manual" ? null : (manifest.schedule ?? null) } = input;
  const fields = {
    plugin: pluginId,
    name: name || provisionalName(manifest, config),
    named: Boolean(name),
    config,
    folderId,
    schedule,
    timezone,
    timeoutSeconds,
    paused,
  };
  const nextRunAt = schedule || manifest.listens ? context.clock.now() : null;
  const record = await context.store.write.createProvider({ ...fields, retention: input.retention, nextRunAt });
  return providerView(context, paused || !nextRunAt ? record : await queueFirstRun(context, record));
}

/** Returns the fields of a provider that has no schedule, and only holds the items that are posted to it. */
export function manualProviderFields(given: {
  plugin: string;
  name: string;
  config: JsonObject;
}): ProviderFields & { plugin: string } {
  const unscheduled = { folderId: null, schedule: null, timezone: null, nextRunAt: null, paused: false };
  return { ...given, ...unscheduled, named: true, timeoutSeconds: DEFAULT_TIMEOUT_SECONDS };
}

/** Creates the System provider unless it exists. The app's own notices are stored as its items. */
export async function ensureSystemProvider({ store }: EngineContext): Promise<void> {
  await store.write.findOrCreateProvider({
    ...manualProviderFields({ plugin: SYSTEM_PLUGIN, name: "System", config: {} }),
    system: true,
  });
}

/** Queues the first run without waiting for the scheduler, so that the API's response already shows that run. */
async function queueFirstRun(context: EngineContext, record: ProviderRecord): Promise<ProviderRecord> {
  await context.store.write.queueDueRuns([planRun(context, record, context.clock.now())]);
  return context.store.read.provider(record.id);
}

export async function updateProvider(
  context: EngineContext,
  { id, ...input }: ProviderInput & { id: number },
): Promise<Provider> {
  const { store, registry, clock } = context;
  const before = await store.read.provider(id);
  const manifest = registry.registered(before.plugin, "provider");
  checkSchedule(manifest, input.schedule);
  const config = await changedConfig(context, { kind: "provider", before, given: input.config });

  const { schedule = before.schedule, timezone = before.timezone } = input;
  let nextRunAt: Date | null | undefined;
  if (schedule !== before.schedule || timezone !== before.timezone)
    nextRunAt = schedule ? nextRun({ id, schedule, timezone }, clock.now()) : null;
  // A listener restarts when it is resumed or its settings change. A failing provider with a schedule and new settings
  // runs at once, without waiting for its back-off, since the new settings may fix it.
  const runsNow = manifest?.listens ? config || input.paused === false : schedule && config && before.failures;
  if (runsNow) nextRunAt = clock.now();

  // An empty name keeps the current one, but lets the plugin replace it with the name that it suggests.
  const naming =
    input.name === undefined || input.name === before.name
      ? { name: undefined }
      : { name: input.name || undefined, named: Boolean(input.name) };
  return providerView(context, await store.write.updateProvider({ id, ...input, ...naming, config, nextRunAt }));
}

export async function runNow({ store, registry }: EngineContext, providerId: number): Promise<Run> {
  const { plugin, name } = await store.read.provider(providerId);
  const manifest = registry.registered(plugin, "provider") ?? registry.usable(plugin, "provider").manifest;
  const kind = queuedKindOf(manifest);
  if (!kind) throw new AppError("invalid", `${name} has nothing to run: it only receives items that are sent to it.`);
  return store.write.requestRun({ providerId, kind });
}

/** Queues a run for every provider that collects by itself and is not paused. */
export async function runAll({ store, registry }: EngineContext): Promise<{ queued: number }> {
  const runs = (await store.read.unpausedProviders()).flatMap(({ id, plugin }) => {
    const mode = registry.registered(plugin, "provider")?.mode;
    return mode && mode !== "manual" ? { providerId: id, kind: mode } : [];
  });
  await store.write.queueRuns(runs);
  return { queued: runs.length };
}

/** Cancels a queued or running run, and returns it. A run that has already ended is returned unchanged. */
export async function cancelRun({ store }: EngineContext, runId: number): Promise<Run> {
  await store.write.cancelRuns({ runId, reason: "Cancelled by the owner." });
  return store.read.run(runId);
}
