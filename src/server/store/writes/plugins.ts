import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/core";
import type { DisplayManifest, Manifest, ProviderManifest } from "../../model/manifest";
import type { Change } from "../../model/merge";
import { raw, sql } from "../db";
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

/** Deleting a provider cancels its run, but the plugin may still be storing a token that a restore will need. */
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
 * Replaces the settings of a provider or display if they are still `from`. If they are not, it changes nothing and
 * returns them as they are. It belongs to no run, so that a rotated token is kept even if its run was cancelled.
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

async function renewProviders(
  tx: Transaction,
  { id: plugin, listens }: ProviderManifest,
  atStart: boolean,
): Promise<void> {
  if (!atStart) await cancelRuns(tx, { plugin, only: "listening", reason: "The plugin changed." });
  const stalled = { schedule: { not: null }, OR: [{ nextRunAt: null }, ...(atStart ? [] : [{ failures: { gt: 0 } }])] };
  const { count } = await tx.db.provider.updateMany({
    where: { plugin, ...(!listens && stalled) },
    data: { nextRunAt: tx.now },
  });
  if (count) tx.publish({ type: "due", at: tx.now.getTime() });
}

/** For a plugin that no longer takes items. That may be a slip in an edit, so what was waiting for it is kept. */
async function setBacklogsAside(tx: Transaction, plugin: string): Promise<void> {
  const error = `The plugin "${plugin}" no longer has an onItems function, so it gets no items. Restore the function and retry what was set aside, or discard that.`;
  const where = { plugin, deliveries: { some: { setAside: false } } };
  for (const { id, name } of await tx.db.display.findMany({ where, select: { id: true, name: true } })) {
    await tx.db.delivery.updateMany({ where: { displayId: id, setAside: false }, data: { setAside: true, error } });
    await tx.db.display.updateMany({ where: { id }, data: { lastError: error } });
    const title = `The backlog of ${name} was set aside`;
    await postNotice(tx, { title, text: error, tags: ["failing"], data: { displayId: id } });
  }
}

async function renewDisplays(
  tx: Transaction,
  { id: plugin, delivers, alerts, everyItem }: DisplayManifest,
): Promise<void> {
  await tx.db.display.updateMany({ where: { plugin }, data: { delivers, alerts, everyItem } });
  if (!delivers) await setBacklogsAside(tx, plugin);
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { plugins: [plugin], withBacklog: true }) });
}

/**
 * For a plugin that can newly run, or has new code: its listeners start, and its displays follow its manifest. What
 * was failing is tried at once, since this may be the cure; a mere start of the app keeps the back-off.
 */
export async function resumeAfterPluginChange(
  tx: Transaction,
  { manifest, atStart }: { manifest: Manifest; atStart: boolean },
): Promise<void> {
  if (manifest.kind === "provider") return renewProviders(tx, manifest, atStart);
  if (!atStart) await tx.db.display.updateMany({ where: { plugin: manifest.id }, data: { nextAttemptAt: null } });
  return renewDisplays(tx, manifest);
}
