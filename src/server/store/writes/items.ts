// Items that belong to no run: those that are posted to a provider, and the app's own notices.
import type { NewItem } from "@/core";
import { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import { notFound } from "../../model/errors";
import { ingestItems } from "../ingest/ingest";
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
  return (await db.provider.findFirst({ where: { system: true }, select: { id: true } }))?.id;
}

/**
 * Tells the owner something, as an item of the System provider. A notice commits together with the failure that it
 * reports, and is only a few lines long, so it goes through intake here in the transaction.
 */
export async function postNotice(tx: Transaction, notice: NewItem): Promise<void> {
  const providerId = await systemProviderId(tx);
  if (providerId === undefined) return;
  await storePosted(tx, { providerId, items: await new Intake({ origin: "posted" }).takeAll([notice]) });
}

/** For a problem that may recur all day. Only the first notice of each day about one `subject` is posted. */
export async function postDailyNotice(
  tx: Transaction,
  { subject, notice }: { subject: string; notice: NewItem },
): Promise<void> {
  const providerId = await systemProviderId(tx);
  if (providerId === undefined) return;
  const key = `${subject} on ${tx.now.toISOString().slice(0, 10)}`;
  if (!(await tx.db.item.count({ where: { providerId, key } }))) await postNotice(tx, { ...notice, key });
}
