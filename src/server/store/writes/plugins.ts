import type { DisplayManifest, Manifest, ProviderManifest } from "../../model/manifest";
import { displayIds } from "../reads/displays";
import type { Registration } from "../reads/system";
import type { Transaction } from "../transaction";
import { cancelRuns } from "./queue";

export async function saveRegistration(tx: Transaction, registration: Registration): Promise<void> {
  const data = { ...registration, manifest: JSON.stringify(registration.manifest), updatedAt: tx.now };
  await tx.db.registration.upsert({ where: { pluginId: data.pluginId }, create: data, update: data });
  if (!registration.registered) await cancelRuns(tx, { plugin: data.pluginId, reason: "The plugin was unregistered." });
  tx.changed("plugins");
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
  if (count) tx.signal({ type: "due", at: tx.now.getTime() });
}

async function renewDisplays(
  tx: Transaction,
  { id: plugin, delivers, alerts, everyItem }: DisplayManifest,
): Promise<void> {
  await tx.db.display.updateMany({ where: { plugin }, data: { delivers, alerts, everyItem } });
  if (!delivers) await tx.db.delivery.deleteMany({ where: { display: { plugin } } });
  tx.signal({ type: "deliveries", displayIds: await displayIds(tx.db, { plugins: [plugin], owed: true }) });
}

/**
 * For a plugin that can newly run, or has new code: its listeners start, and its displays follow its manifest. What
 * was failing is tried at once, since this may be the cure; a mere start of the app keeps the back-off.
 */
export async function renewPlugin(
  tx: Transaction,
  { manifest, atStart }: { manifest: Manifest; atStart: boolean },
): Promise<void> {
  if (manifest.kind === "provider") return renewProviders(tx, manifest, atStart);
  if (!atStart) await tx.db.display.updateMany({ where: { plugin: manifest.id }, data: { nextAttemptAt: null } });
  return renewDisplays(tx, manifest);
}
