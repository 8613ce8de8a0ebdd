import type { JsonObject } from "@/core";
import { invalid } from "../model/errors";
import type { Place } from "../model/layout";
import type { Timing } from "../model/timing";
import type { Display } from "../model/views";
import type { DisplayRecord } from "../store";
import type { EngineContext } from "./context";
import { displayHeldUntil } from "./deliveries/hold";
import { changedConfig, configure } from "./plugins/configure";
import { maskSecrets } from "./plugins/secrets";
import { readPreferences } from "./preferences";

export type DisplayInput = {
  name?: string;
  config?: JsonObject;
  timing?: Timing;
  dashboardId?: number;
  place?: Place | null;
};

/** Gives the function that shows a stored display as the API does. */
export async function displayViewer(parts: EngineContext): Promise<(record: DisplayRecord) => Display> {
  const { registry, publicUrl } = parts;
  const { timezone } = await readPreferences(parts);
  return (record) => {
    const { id, plugin, name, backlog, setAside, timing } = record;
    const found = registry.find(plugin)?.manifest;
    const manifest = found?.kind === "display" ? found : undefined;
    const feed = `${publicUrl}/feeds/${record.feedKey}`;
    return {
      id,
      plugin,
      name,
      config: maskSecrets(record.config),
      panel: Boolean(manifest?.panel),
      backlog,
      setAside,
      timing,
      dashboardId: record.dashboardId,
      place: JSON.parse(record.place ?? "null"),
      lastError: registry.obstacle(plugin, "display") ?? record.lastError,
      nextAttemptAt: (backlog && record.nextAttemptAt?.toISOString()) || null,
      heldUntil: ((timing.quiet || timing.digest) && displayHeldUntil(parts, record, timezone)?.toISOString()) || null,
      feedUrls: manifest?.role === "feed" ? { atom: `${feed}.atom`, json: `${feed}.json` } : null,
      createdAt: record.createdAt.toISOString(),
    };
  };
}

export async function displayView(parts: EngineContext, record: DisplayRecord): Promise<Display> {
  return (await displayViewer(parts))(record);
}

export function checkTiming(alerts: boolean, timing?: Timing): void {
  if (!alerts && (timing?.quiet || timing?.digest))
    throw invalid({ timing: "quiet hours and digests are for displays that alert" });
}

export async function createDisplay(parts: EngineContext, input: DisplayInput & { plugin: string }): Promise<Display> {
  await parts.registry.expect(input.plugin);
  const obstacle = parts.registry.obstacle(input.plugin, "display");
  if (obstacle) throw invalid({ plugin: obstacle });
  const plugin = parts.registry.usable(input.plugin, "display");
  const { id, name, delivers, alerts, everyItem } = plugin.manifest;
  checkTiming(alerts, input.timing);
  const config = await configure(parts, { plugin, given: input.config ?? {} });
  const fields = { ...input, plugin: id, name: input.name || name, config, delivers, alerts, everyItem };
  return displayView(parts, await parts.store.write.createDisplay(fields));
}

export async function updateDisplay(
  parts: EngineContext,
  { id, name, timing, ...input }: DisplayInput & { id: number },
): Promise<Display> {
  const before = await parts.store.read.display(id);
  checkTiming(before.alerts, timing);
  const config = await changedConfig(parts, { kind: "display", before, given: input.config });
  return displayView(
    parts,
    await parts.store.write.updateDisplay({ ...input, id, name: name || undefined, config, timing }),
  );
}
