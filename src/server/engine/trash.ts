// Moves providers to the trash, restores entries and destroys them for good. Each of these is done in many small
// transactions, so that other writes are not held up.
import { DAY_MS } from "@/common/time";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { Restored, TrashEntry } from "../model/views";
import { withWarnings } from "../model/warnings";
import type { EngineContext } from "./context";
import { canDecrypt } from "./plugins/secrets";
import { KEY_FILE } from "./vault";

/**
 * Moves the remaining items of a provider that is being deleted or restored. `entryId` is its entry in the trash, which
 * is returned unless the provider has left the trash.
 */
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
 * Makes a restored provider due now, if it has a schedule or listens but has no next run. Returns a warning for each
 * reason that it cannot run: its plugin or the encryption key may have changed while it was in the trash.
 */
async function prepareToRun({ store, registry, vault, clock }: EngineContext, id: number): Promise<string[]> {
  const { name, plugin, config, schedule, nextRunAt } = await store.read.provider(id);
  await registry.scanIfUnavailable(plugin);
  if (!nextRunAt && (schedule || registry.registered(plugin, "provider")?.listens))
    await store.write.updateProvider({ id, nextRunAt: clock.now() });

  const warnings: string[] = [];
  const unavailableReason = registry.unavailableReason(plugin, "provider");
  if (unavailableReason) warnings.push(`${name} is back, but cannot run. ${unavailableReason}`);
  if (!canDecrypt(vault, config)) {
    warnings.push(
      `The key has changed, so the secrets of ${name} cannot be decrypted. Restore the old INFOAGG_SECRET or ${KEY_FILE}, or enter them again.`,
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

/**
 * Destroys one entry, the entries deleted before a time, or by default all. The freed space is returned to the disk.
 */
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
