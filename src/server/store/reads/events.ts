import type { Db } from "../db";
import type { EventType } from "../transaction";
import { itemsById } from "./items";
import { countFitting } from "./page-size";

const ITEMS_PER_PAGE = 300;

/** Events that name their items by id alone, and what else they say. */
const BY_ID: Partial<Record<EventType, object>> = {
  leave: {},
  remove: {},
  read: { read: true },
  unread: { read: false },
  starred: { starred: true },
  unstarred: { starred: false },
};

/** A row of the log. `data` has the JSON of each of its events, or null for an item that has since been deleted. */
export type LoggedEvents = {
  id: number;
  type: "item" | "update" | "leave" | "remove" | "marked";
  displayIds: number[];
  data: (string | null)[];
};

/** `first` and `last` are the ids that the log still holds; an empty log has `last` one below `first`. */
export async function eventRange(db: Db): Promise<{ first: number; last: number }> {
  const first = await db.event.findFirst({ select: { id: true }, orderBy: { id: "asc" } });
  const last = await db.event.findFirst({ select: { id: true }, orderBy: { id: "desc" } });
  return { first: first?.id ?? 1, last: last?.id ?? 0 };
}

type Row = { id: number; type: EventType; displayIds: number[]; itemIds: number[] };

const itemsIn = (rows: Row[]): number[] => rows.flatMap(({ type, itemIds }) => (type in BY_ID ? [] : itemIds));

/** Whole rows from the first, until they name so many items. */
function rowsUpTo(rows: Row[], items: number): Row[] {
  let named = 0;
  for (const [index, row] of rows.entries()) {
    named += itemsIn([row]).length;
    if (named && named >= items) return rows.slice(0, index + 1);
  }
  return rows;
}

/** The next rows after an id, already serialised, or "pruned" if some of them are no longer kept. */
export async function eventsAfter(
  db: Db,
  { after, bodies }: { after: number; bodies: boolean },
): Promise<LoggedEvents[] | "pruned"> {
  const found = await db.event.findMany({ where: { id: { gt: after } }, orderBy: { id: "asc" }, take: ITEMS_PER_PAGE });
  if (found[0] && found[0].id > after + 1 && (await eventRange(db)).first > after + 1) return "pruned";

  const parsed = found.map(({ id, type, displayIds, itemIds }): Row => {
    return { id, type: type as EventType, displayIds: JSON.parse(displayIds), itemIds: JSON.parse(itemIds) };
  });
  const page = rowsUpTo(parsed, ITEMS_PER_PAGE);
  const rows = rowsUpTo(page, await countFitting(db, { ids: itemsIn(page), bodies }));
  const items = new Map((await itemsById(db, { ids: itemsIn(rows), bodies })).map((item) => [item.id, item]));
  return rows.map(({ id, type, displayIds, itemIds }) => {
    if (type !== "item" && type !== "update") {
      return {
        id,
        displayIds,
        type: type === "remove" || type === "leave" ? type : "marked",
        data: [JSON.stringify({ ids: itemIds, ...(type === "leave" ? { displayIds } : BY_ID[type]) })],
      };
    }
    return {
      id,
      displayIds,
      type,
      data: itemIds.map((itemId) => (items.has(itemId) ? JSON.stringify({ ...items.get(itemId), displayIds }) : null)),
    };
  });
}
