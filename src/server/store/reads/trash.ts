// Reads the trash. writes/trash.ts explains its entries and their states.
import { notFound } from "../../model/errors";
import type { Page, TrashEntry } from "../../model/views";
import { type Db, type Rows, sql } from "../db";
import { mapPage, type PageRequest, pageById } from "../paging";

export function toTrashEntry({
  id,
  kind,
  name,
  items,
  providerId,
  deletedAt,
}: Omit<Rows.Trash, "provider">): TrashEntry {
  return { id, kind: kind as TrashEntry["kind"], name, items, providerId, deletedAt: deletedAt.toISOString() };
}

/** Returns a page of the entries that can be restored, newest first. */
export async function trash(db: Db, page: PageRequest): Promise<Page<TrashEntry>> {
  const rows = await pageById({ ...page, order: "desc" }, (query) =>
    db.trash.findMany({ ...query, where: { ...query.where, state: "kept" }, omit: { provider: true } }),
  );
  return mapPage(rows, toTrashEntry);
}

/** Returns the ids of the entries whose providers are still being deleted or restored. */
export async function unfinishedTrash(db: Db): Promise<number[]> {
  const rows = await db.trash.findMany({ where: { state: { in: ["deleting", "restoring"] } }, select: { id: true } });
  return rows.map(({ id }) => id);
}

/** Returns how many items would go to the trash with a provider, and how many of them are starred. */
export async function providerContents(db: Db, id: number): Promise<{ items: number; starred: number }> {
  const counts = await db.tally.findUnique({ where: { providerId: id } });
  if (!counts) throw notFound("provider", id);
  // Adding zero makes the planner use the small index of starred items, instead of reading all the provider's items.
  const [row] = await db.query<{ starred: number }>(
    sql`SELECT count(*) AS "starred" FROM "Item" WHERE "starred" = true AND "providerId" + 0 = ${id}`,
  );
  return { items: counts.items, starred: row?.starred ?? 0 };
}
