import type { JsonObject } from "@/core";
import { invalid } from "../model/errors";
import type { Display } from "../model/views";
import type { DisplayRecord } from "../store";
import type { Parts } from "./parts";
import { changedConfig, configure } from "./plugins/configure";
import { maskSecrets } from "./plugins/secrets";

export type DisplayInput = { name?: string; config?: JsonObject };

export function displayView({ registry }: Parts, record: DisplayRecord): Display {
  const { id, plugin, name, backlog, setAside } = record;
  const manifest = registry.find(plugin)?.manifest;
  return {
    ...{ id, plugin, name, config: maskSecrets(record.config), backlog, setAside },
    panel: manifest?.kind === "display" && Boolean(manifest.panel),
    lastError: registry.obstacle(plugin, "display") ?? record.lastError,
    nextAttemptAt: (backlog && record.nextAttemptAt?.toISOString()) || null,
    createdAt: record.createdAt.toISOString(),
  };
}

export async function createDisplay(parts: Parts, input: DisplayInput & { plugin: string }): Promise<Display> {
  const obstacle = parts.registry.obstacle(input.plugin, "display");
  if (obstacle) throw invalid({ plugin: obstacle });
  const plugin = parts.registry.usable(input.plugin, "display");
  const { id, name, delivers, alerts } = plugin.manifest;
  const config = await configure(parts, { plugin, given: input.config ?? {} });
  return displayView(
    parts,
    await parts.store.write.createDisplay({ plugin: id, name: input.name || name, config, delivers, alerts }),
  );
}

export async function updateDisplay(parts: Parts, { id, ...input }: DisplayInput & { id: number }): Promise<Display> {
  const before = await parts.store.read.display(id);
  const config = await changedConfig(parts, { kind: "display", before, given: input.config });
  return displayView(parts, await parts.store.write.updateDisplay({ id, name: input.name || undefined, config }));
}
