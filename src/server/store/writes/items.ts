import type { Item, NewItem } from "@/core";
import { checkItem } from "../../content/check-item";
import { bodyTexts, prepareItem } from "../../content/prepare";
import { type FieldErrors, invalid, notFound } from "../../model/errors";
import { itemWords } from "../../query/words";
import { fromJson } from "../db";
import { ingest } from "../ingest/ingest";
import { item } from "../reads/items";
import { displayIdsOf, routesOf, routesTaking } from "../routes";
import type { Transaction } from "../transaction";

type Posting = { providerId: number; items: unknown[] | NewItem[]; backfill?: boolean };

/** Stores all of the items, or none if any is invalid: whoever posted them can mend it and send them again. */
export async function postItems(
  tx: Transaction,
  { providerId, items, backfill }: Posting,
): Promise<{ stored: number }> {
  const provider = await tx.db.provider.findUnique({ where: { id: providerId }, select: { id: true, name: true } });
  if (!provider) throw notFound("provider", providerId);
  const checked = items.map((raw, index) => checkItem(raw, "items", index));
  const errors: FieldErrors = Object.assign({}, ...checked.map((result) => ("errors" in result ? result.errors : {})));
  if (Object.keys(errors).length) throw invalid(errors);
  const prepared = checked.flatMap((result) =>
    "errors" in result ? [] : prepareItem(result, () => crypto.randomUUID()),
  );
  return { stored: await ingest(tx, { provider, items: prepared, backfill: backfill ? "all" : "none" }) };
}

export async function markItem(
  tx: Transaction,
  { id, ...marks }: { id: number; read?: boolean; starred?: boolean },
): Promise<Item> {
  const row = await tx.db.item.findUnique({
    where: { id },
    include: { body: true, provider: { select: { id: true, name: true } } },
  });
  if (!row) throw notFound("item", id);
  const { read = row.read, starred = row.starred } = marks;
  if (read !== row.read || starred !== row.starred) {
    await tx.db.item.updateMany({ where: { id }, data: { read, starred } });
    const routes = (await routesOf(tx.db, [row.providerId])).get(row.providerId) ?? [];
    const words = itemWords({ ...row, tags: fromJson(row.tags) }, bodyTexts({ summary: row.summary, ...row.body }));
    const before = { ...row, words, data: fromJson(row.data) };
    // A panel of unread items must hear of the change that takes the item out of its filter, too.
    const audience = [before, { ...before, read, starred }].flatMap((state) => routesTaking(routes, state));
    tx.logEvent("update", id, displayIdsOf(audience));
  }
  return item(tx.db, id);
}

/** Deletes up to `limit` of a provider's items, and gives how many. Small steps keep other writes flowing. */
export async function deleteItemsOf(
  tx: Transaction,
  { providerId, limit }: { providerId: number; limit: number },
): Promise<number> {
  const ids = (await tx.db.item.findMany({ where: { providerId }, select: { id: true }, take: limit })).map(
    ({ id }) => id,
  );
  const displayIds = displayIdsOf((await routesOf(tx.db, [providerId])).get(providerId));
  await tx.db.item.deleteMany({ where: { id: { in: ids } } });
  for (const id of ids) {
    tx.unindex(id);
    tx.logEvent("remove", id, displayIds);
  }
  return ids.length;
}
