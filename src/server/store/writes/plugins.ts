// Writes about plugins: their registrations, the settings that a plugin saves by itself, and the effect of a changed
// plugin on its providers and displays.
import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import type { DisplayManifest, Manifest, ProviderManifest } from "../../model/manifest";
import type { Change } from "../../model/merge";
import { type Rows, raw, sql } from "../db";
import { displayIds } from "../reads/displays";
import type { Registration } from "../reads/system";
import type { Transaction } from "../transaction";
import { postNotice } from "./items";
import { cancelRuns } from "./queue";

export async function saveRegistration(tx: Transaction, registration: Registration): Promise<void> {
  const data = { ...registration, manifest: JSON.stringify(registration.manifest), updatedAt: tx.now };
  await tx.db.registration.upsert({ where: { pluginId: data.pluginId }, create: data, update: data });
  if (!registration.registered) await cancelRuns(tx, { plugin: data.pluginId, reason: "The plugin was unregistered." });
  tx.changed("plugins");
}

/**
 * Does the work of `swapConfig` for a provider in the trash. Deleting a provider cancels its run, but the plugin may
 * still be saving a new token, which the provider will need if it is restored.
 */
async function swapTrashedConfig(
  { db }: Transaction,
  { id, from, to }: Change<JsonObject> & { id: number },
): Promise<JsonObject | undefined> {
  const entry = await db.trash.findFirst({ where: { kind: "provider", providerId: id, state: "kept" } });
  if (!entry?.provider) return undefined;
  const provider = JSON.parse(entry.provider);
  const stored = JSON.parse(provider.config);
  if (!isDeepStrictEqual(stored, from)) return stored;
  const data = { provider: JSON.stringify({ ...provider, config: JSON.stringify(to) }) };
  await db.trash.updateMany({ where: { id: entry.id }, data });
  return undefined;
}

/**
 * Replaces the settings of a provider or display with `to`, if they still equal `from`, and returns undefined. If they
 * have changed, it returns the stored settings and writes nothing.
 *
 * This does not check for a running run, so that a rotated token is saved even if its run has been cancelled.
 */
export async function swapConfig(
  tx: Transaction,
  { kind, id, from, to }: Change<JsonObject> & { kind: "provider" | "display"; id: number },
): Promise<JsonObject | undefined> {
  const table = raw(kind === "provider" ? '"Provider"' : '"Display"');
  const [row] = await tx.db.query<{ config: string }>(sql`SELECT "config" FROM ${table} WHERE "id" = ${id}`);
  if (!row) return kind === "provider" ? swapTrashedConfig(tx, { id, from, to }) : undefined;
  const stored = JSON.parse(row.config);
  if (!isDeepStrictEqual(stored, from)) return stored;
  await tx.db.execute(sql`UPDATE ${table} SET "config" = ${JSON.stringify(to)} WHERE "id" = ${id}`);
  tx.changed(`${kind}s`);
  return undefined;
}

/**
 * Makes a plugin's providers due at once: all of them if the plugin listens, and otherwise the scheduled providers that
 * have no next run. Unless the app is only starting (`atStart`), it also cancels running listeners so that they
 * restart, and makes failing scheduled providers due.
 */
async function resumeProviders(
  tx: Transaction,
  { id: plugin, listens }: ProviderManifest,
  atStart: boolean,
): Promise<void> {
  if (!atStart) await cancelRuns(tx, { plugin, only: "listening", reason: "The plugin changed." });
  const stalled: Rows.Prisma.ProviderWhereInput[] = [{ nextRunAt: null }];
  if (!atStart) stalled.push({ failures: { gt: 0 } });
  const where = listens ? { plugin } : { plugin, schedule: { not: null }, OR: stalled };
  const { count } = await tx.db.provider.updateMany({ where, data: { nextRunAt: tx.now } });
  if (count) tx.publish({ type: "due", at: tx.now.getTime() });
}

/**
 * Turns the backlogs of a plugin's displays into dead letters, because the plugin no longer accepts items. That may be
 * a mistake in an edit of the plugin, so the backlogs are not deleted.
 */
async function deadLetterBacklogs(tx: Transaction, plugin: string): Promise<void> {
  const error = `The plugin "${plugin}" no longer has an onItems function, so it gets no items. Restore the function and retry what was set aside, or discard that.`;
  const displays = await tx.db.display.findMany({
    where: { plugin, deliveries: { some: { setAside: false } } },
    select: { id: true, name: true },
  });
  for (const { id, name } of displays) {
    await tx.db.delivery.updateMany({ where: { displayId: id, setAside: false }, data: { setAside: true, error } });
    await tx.db.display.updateMany({ where: { id }, data: { lastError: error } });
    const title = `The backlog of ${name} was set aside`;
    await postNotice(tx, { title, text: error, tags: ["failing"], data: { displayId: id } });
  }
}

/**
 * Copies `delivers`, `alerts` and `everyItem` from a manifest to the plugin's displays, and wakes the delivery workers
 * of those with a backlog. Unless the app is only starting (`atStart`), it also ends their back-off.
 */
async function resumeDisplays(
  tx: Transaction,
  { id: plugin, delivers, alerts, everyItem }: DisplayManifest,
  atStart: boolean,
): Promise<void> {
  if (!atStart) await tx.db.display.updateMany({ where: { plugin }, data: { nextAttemptAt: null } });
  await tx.db.display.updateMany({ where: { plugin }, data: { delivers, alerts, everyItem } });
  if (!delivers) await deadLetterBacklogs(tx, plugin);
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { plugins: [plugin], withBacklog: true }) });
}

/**
 * Resumes the providers or displays of a plugin that has just become able to run, or that has new code. Those that were
 * failing are tried again at once, because the change may have fixed them. With `atStart`, the plugin has only been
 * loaded because the app is starting, so they keep their back-off.
 */
export async function resumeAfterPluginChange(
  tx: Transaction,
  { manifest, atStart }: { manifest: Manifest; atStart: boolean },
): Promise<void> {
  if (manifest.kind === "provider") return resumeProviders(tx, manifest, atStart);
  return resumeDisplays(tx, manifest, atStart);
}
