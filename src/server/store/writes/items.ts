// Stores items that belong to no run: items that are posted to a provider, and the app's own notices to the owner.
import type { NewItem } from "@/core";
import { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import { notFound } from "../../model/errors";
import { ingestItems } from "../ingest";
import type { Transaction } from "../transaction";

export async function storePosted(
  tx: Transaction,
  { providerId, items }: { providerId: number; items: PreparedItem[] },
): Promise<{ stored: number }> {
  const provider = await tx.db.provider.findUnique({ where: { id: providerId }, select: { id: true, name: true } });
  if (!provider) throw notFound("provider", providerId);
  const { stored } = await ingestItems(tx, { provider, items, origin: "posted", backfill: "none" });
  return { stored };
}

async function systemProviderId({ db }: Transaction): Promise<number | undefined> {
  const provider = await db.provider.findFirst({ where: { system: true }, select: { id: true } });
  return provider?.id;
}

/**
 * Posts a notice for the owner, as an item of the System provider. Other items pass intake before their transaction
 * starts. A notice passes it here, because it must commit together with the failure that it reports, and is short.
 */
export async function postNotice(tx: Transaction, notice: NewItem): Promise<void> {
  const providerId = await systemProviderId(tx);
  if (providerId === undefined) return;
  const items = await new Intake({ origin: "posted" }).takeAll([notice]);
  await storePosted(tx, { providerId, items });
}

/** Posts a notice, unless there is already one about the same `subject` from today (in UTC). */
export async function postDailyNotice(
  tx: Transaction,
  { subject, notice }: { subject: string; notice: NewItem },
): Promise<void> {
  const providerId = await systemProviderId(tx);
  if (providerId === undefined) return;
  const key = `${subject} on ${tx.now.toISOString().slice(0, 10)}`;
  const postedToday = await tx.db.item.count({ where: { providerId, key } });
  if (!postedToday) await postNotice(tx, { ...notice, key });
}
