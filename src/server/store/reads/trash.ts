import { notFound } from "../../model/errors";
import type { Page, TrashEntry } from "../../model/views";
import { type Db, type Rows, sql } from "../db";
import { mapPage, type PageRequest, pageById } from "../paging";

export function trashEntryOf({
  id,
  kind,
  name,
  items,
  providerId,
  deletedAt,
}: Omit<Rows.Trash, "provider">): TrashEntry {
  return { id, kind: kind as TrashEntry["kind"], name, items, providerId, deletedAt: deletedAt.toISOString() };
}

/** What can be restored, the newest first. */
export async function trash(db: Db, page: PageRequest): Promise<Page<TrashEntry>> {
  const rows = await pageById({ ...page, order: "desc" }, (query) =>
    db.trash.findMany({ ...query, where: { ...query.where, state: "kept" }, omit: { provider: true } }),
  );
  return mapPage(rows, trashEntryOf);
}

/** The ids of the entries whose providers are on their way to or from the trash. */
export async function unfinishedTrash(db: Db): Promise<number[]> {
  const rows = await db.trash.findMany({ where: { state: { in: ["deleting", "restoring"] } }, select: { id: true } });
  return rows.map(({ id }) => id);
}

/** What would go to the trash with a provider. */
export async function providerContents(db: Db, id: number): Promise<{ items: number; starred: number }> {
  const tally = await db.tally.findUnique({ where: { providerId: id } });
  if (!tally) throw notFound("provider", id);
  // Adding zero makes the planner read the few starred items, and not all of the provider's.
  const [{ starred = 0 } = {}] = await db.query<{ starred: number }>(
    sql`SELECT count(*) AS "starred" FROM "Item" WHERE "starred" = true AND "providerId" + 0 = ${id}`,
  );
  return { items: tally.items, starred };
}
