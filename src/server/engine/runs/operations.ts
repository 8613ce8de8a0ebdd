import type { Run } from "@/core";
import { AppError } from "../../model/errors";
import { queuedKindOf } from "../../model/run-kind";
import type { EngineContext } from "../context";

export async function runNow({ store, registry }: EngineContext, providerId: number): Promise<Run> {
  const { plugin, name } = await store.read.provider(providerId);
  const manifest = registry.registered(plugin, "provider") ?? registry.usable(plugin, "provider").manifest;
  const kind = queuedKindOf(manifest);
  if (!kind) throw new AppError("invalid", `${name} has nothing to run: it only takes what is sent to it.`);
  return store.write.requestRun({ providerId, kind });
}

export async function runAll({ store, registry }: EngineContext): Promise<{ queued: number }> {
  const wanted = (await store.read.unpausedProviders()).flatMap(({ id, plugin }) => {
    const mode = registry.registered(plugin, "provider")?.mode;
    return mode && mode !== "manual" ? { providerId: id, kind: mode } : [];
  });
  await store.write.queueRuns(wanted);
  return { queued: wanted.length };
}

/** A run that has ended already stays as it is. */
export async function cancelRun({ store }: EngineContext, runId: number): Promise<Run> {
  await store.write.cancelRuns({ runId, reason: "Cancelled by the owner." });
  return store.read.run(runId);
}
