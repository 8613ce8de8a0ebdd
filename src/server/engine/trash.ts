// Deleting, restoring and destroying. Each takes small steps in the store, so that other writes keep flowing.
import { DAY_MS } from "@/common/time";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { Restored, TrashEntry } from "../model/views";
import { withWarnings } from "../model/warnings";
import type { EngineContext } from "./context";
import { opensWith } from "./plugins/secrets";
import { KEY_FILE } from "./vault";

async function finishMove(
  { store }: EngineContext,
  entryId: number,
  stopping?: AbortSignal,
): Promise<TrashEntry | undefined> {
  for (;;) {
    stopping?.throwIfAborted();
    const { done, entry } = await store.write.advanceTrash(entryId);
    if (done) return entry;
  }
}

export async function trashProvider(context: EngineContext, id: number): Promise<TrashEntry> {
  const entry = await finishMove(context, await context.store.write.beginTrashingProvider(id));
  if (!entry)
    throw new AppError(
      "conflict",
      `Provider ${id} was deleted, but another request has already taken it out of the trash.`,
    );
  return entry;
}

/**
 * A provider in the trash misses what happens to its plugin and to the key. This gives it a next run if it has lost
 * that, and returns a warning for each thing that keeps it from running.
 */
async function prepareToRun({ store, registry, vault, clock }: EngineContext, id: number): Promise<string[]> {
  const { name, plugin, config, schedule, nextRunAt } = await store.read.provider(id);
  await registry.expect(plugin);
  if (!nextRunAt && (schedule || registry.registered(plugin, "provider")?.listens))
    await store.write.updateProvider({ id, nextRunAt: clock.now() });

  const warnings: string[] = [];
  const unavailableReason = registry.unavailableReason(plugin, "provider");
  if (unavailableReason) warnings.push(`${name} is back, but cannot run. ${unavailableReason}`);
  if (!opensWith(vault, config)) {
    warnings.push(
      `The key has changed, so the secrets of ${name} cannot be decrypted. Bring back the old INFOAGG_SECRET or ${KEY_FILE}, or enter them again.`,
    );
  }
  return warnings;
}

export async function restoreFromTrash(context: EngineContext, entryId: number): Promise<Restored> {
  const restored = await context.store.write.beginRestoring(entryId);
  if (restored.kind === "item") return restored;
  const warnings = await prepareToRun(context, restored.providerId);
  await finishMove(context, entryId);
  return withWarnings(restored, warnings);
}

/** Destroys one entry, those deleted before a time, or all of them, and gives the space back to the disk. */
export async function destroyTrash(
  { store }: EngineContext,
  which: { id?: number; before?: Date } = {},
): Promise<void> {
  await store.write.beginDestroying(which);
  if (!(await store.write.destroyNext())) return;
  while (await store.write.destroyNext());
  while (await store.reclaimSpace());
}

/** Finishes the moves that a crash or a failure interrupted, and destroys what has been in the trash for too long. */
export async function tidyTrash(context: EngineContext, stopping: AbortSignal): Promise<void> {
  for (const entryId of await context.store.read.unfinishedTrash()) await finishMove(context, entryId, stopping);
  await destroyTrash(context, { before: new Date(context.clock.now().getTime() - LIMITS.trashDays * DAY_MS) });
}
