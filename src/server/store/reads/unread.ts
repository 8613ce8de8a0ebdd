import type { UnreadCounts } from "../../model/views";
import { type Db, sql } from "../db";
import { allOf, displayCondition } from "./conditions";
import { conditionOf, type ItemFilter } from "./find-items";

/** A count that has to look at items stops here. */
export const COUNTED_UP_TO = 1000;

async function countFiltered(db: Db, displayId: number): Promise<number> {
  const [row] = await db.$queryRaw<{ count: number }[]>(sql`SELECT count(*) AS "count" FROM
    (SELECT 1 FROM "Item" i WHERE i."read" = false AND ${await displayCondition(db, displayId)} LIMIT ${COUNTED_UP_TO}) AS unread`);
  return Number(row?.count);
}

/** Providers and displays with nothing unread are left out. */
export async function unreadCounts(db: Db): Promise<UnreadCounts> {
  const tallies = await db.$queryRaw<{ id: number; folderId: number | null; unread: number }[]>(
    sql`SELECT p."id", p."folderId", t."unread" FROM "Tally" t JOIN "Provider" p ON p."id" = t."providerId" WHERE t."unread" > 0`,
  );
  const sum = (counted: typeof tallies): number => counted.reduce((total, { unread }) => total + Number(unread), 0);
  const displays: UnreadCounts["displays"] = {};
  for (const { id, mappings } of await db.display.findMany({
    where: { delivers: false },
    select: { id: true, mappings: true },
  })) {
    const [providerIds, folderIds] = [
      new Set(mappings.map((mapping) => mapping.providerId)),
      new Set(mappings.map((mapping) => mapping.folderId)),
    ];
    const everything = mappings.some(({ providerId, folderId }) => !providerId && !folderId);
    const covered = sum(
      tallies.filter(
        (tally) =>
          everything || providerIds.has(Number(tally.id)) || (tally.folderId && folderIds.has(Number(tally.folderId))),
      ),
    );
    const count = covered && mappings.some(({ filter }) => filter) ? await countFiltered(db, id) : covered;
    if (count) displays[id] = count;
  }
  return {
    total: sum(tallies),
    providers: Object.fromEntries(tallies.map(({ id, unread }) => [id, Number(unread)])),
    displays,
  };
}

/** Unread items that a filter covers, the last received first, from below an id. */
export async function unreadIds(
  db: Db,
  { below, limit, receivedBefore, ...filter }: ItemFilter & { below: number; limit: number; receivedBefore?: Date },
): Promise<number[]> {
  const where = allOf([
    await conditionOf(db, filter),
    ...(receivedBefore ? [sql`i."receivedAt" <= ${receivedBefore}`] : []),
  ]);
  const rows = await db.$queryRaw<{ id: number }[]>(
    sql`SELECT i."id" FROM "Item" i WHERE i."read" = false AND i."id" < ${below} AND ${where} ORDER BY i."id" DESC LIMIT ${limit}`,
  );
  return rows.map(({ id }) => Number(id));
}
