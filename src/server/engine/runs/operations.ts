// What the owner can do with runs: start one, start all, or cancel one.
import type { Run } from "@/core";
import { AppError } from "../../model/errors";
import { queuedKindOf } from "../../model/run-kind";
import type { EngineContext } from "../context";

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
