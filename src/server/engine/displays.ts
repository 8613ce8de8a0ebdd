// Creates and edits displays, and converts stored ones to the form that the API returns.
import type { JsonObject } from "@/core";
import type { Place, Timing } from "../model/display-settings";
import { invalid } from "../model/errors";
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

/** Returns a function that converts stored displays. It reads the owner's time zone once, for a whole list of them. */
export async function displayViewer(context: EngineContext): Promise<(record: DisplayRecord) => Display> {
  const { registry, publicUrl } = context;
  const { timezone } = await readPreferences(context);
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
      lastError: registry.unavailableReason(plugin, "display") ?? record.lastError,
      nextAttemptAt: (backlog && record.nextAttemptAt?.toISOString()) || null,
      heldUntil:
        ((timing.quiet || timing.digest) && displayHeldUntil(context, record, timezone)?.toISOString()) || null,
      feedUrls: manifest?.role === "feed" ? { atom: `${feed}.atom`, json: `${feed}.json` } : null,
      createdAt: record.createdAt.toISOString(),
    };
  };
}

export async function displayView(context: EngineContext, record: DisplayRecord): Promise<Display> {
  return (await displayViewer(context))(record);
}

export function checkTiming(alerts: boolean, timing?: Timing): void {
  if (!alerts && (timing?.quiet || timing?.digest))
    throw invalid({ timing: "quiet hours and digests are for displays that alert" });
}

export async function createDisplay(
  context: EngineContext,
  input: DisplayInput & { plugin: string },
): Promise<Display> {
  await context.registry.scanIfUnavailable(input.plugin);
  const unavailableReason = context.registry.unavailableReason(input.plugin, "display");
  if (unavailableReason) throw invalid({ plugin: unavailableReason });
  const plugin = context.registry.usable(input.plugin, "display");
  const { id, name, delivers, alerts, everyItem } = plugin.manifest;
  checkTiming(alerts, input.timing);
  const config = await configure(context, { plugin, given: input.config ?? {} });
  const fields = { ...input, plugin: id, name: input.name || name, config, delivers, alerts, everyItem };
  return displayView(context, await context.store.write.createDisplay(fields));
}

export async function updateDisplay(
  context: EngineContext,
  { id, name, timing, ...input }: DisplayInput & { id: number },
): Promise<Display> {
  const before = await context.store.read.display(id);
  checkTiming(before.alerts, timing);
  const config = await changedConfig(context, { kind: "display", before, given: input.config });
  return displayView(
    context,
    await context.store.write.updateDisplay({ ...input, id, name: name || undefined, config, timing }),
  );
}
