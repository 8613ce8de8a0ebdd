import type { ProviderManifest } from "../model/manifest";
import type { Health, Provider } from "../model/views";
import type { ProviderRecord } from "../store";
import type { EngineContext } from "./context";
import { maskSecrets } from "./plugins/secrets";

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
