import { coveredBy, type FiledProvider } from "@/common/coverage";
import type { UnreadCounts } from "../../model/views";
import { type Condition, needsWords } from "../condition";
import { type Db, sql } from "../db";
import type { Position } from "../dialect";
import { find, type ItemFilter, narrowed, selectionOf } from "./selection";

/** A count that has to look at items stops here. */
const COUNTED_UP_TO = 1000;
const UNREAD: Condition = { type: "is", field: "read", value: false };

async function countFiltered(db: Db, display: number): Promise<number> {
  const selection = narrowed(await selectionOf(db, { display }), UNREAD);
  // Any order gives the count, so it takes that of the index which will be walked.
  const order = selection.flat().some(needsWords) ? "id" : "date";
  return (await find(db, selection, { order, limit: COUNTED_UP_TO })).length;
}

/** Providers and displays with nothing unread are left out. */
export async function unreadCounts(db: Db): Promise<UnreadCounts> {
  const tallies = await db.query<FiledProvider & { unread: number }>(
    sql`SELECT p."id", p."folderId", t."unread" FROM "Tally" t JOIN "Provider" p ON p."id" = t."providerId" WHERE t."unread" > 0`,
  );
  const sum = (counted: typeof tallies): number => counted.reduce((total, { unread }) => total + unread, 0);
  const displays: UnreadCounts["displays"] = {};
  for (const { id, mappings } of await db.display.findMany({
    where: { delivers: false },
    select: { id: true, mappings: true },
  })) {
    const covered = sum(tallies.filter(coveredBy(mappings)));
    const count = covered && mappings.some(({ filter }) => filter) ? await countFiltered(db, id) : covered;
    if (count) displays[id] = count;
  }
  return {
    total: sum(tallies),
    providers: Object.fromEntries(tallies.map(({ id, unread }) => [id, unread])),
    displays,
  };
}

type Unread = ItemFilter & { upTo?: number; receivedBefore?: Date; after?: Position; limit: number };

/** Unread items that a filter covers, newest first. `upTo` is the highest id. */
export async function unreadItems(
  db: Db,
  { upTo, receivedBefore, after, limit, ...filter }: Unread,
): Promise<Position[]> {
  const bounds = [
    upTo !== undefined && sql`i."id" + 0 <= ${upTo}`,
    receivedBefore && sql`i."receivedAt" <= ${receivedBefore}`,
  ];
  const conditions = bounds.flatMap((bound): Condition[] => (bound ? [{ type: "sql", sql: bound }] : []));
  return find(db, narrowed(await selectionOf(db, filter), UNREAD, ...conditions), { order: "date", after, limit });
}
