import type { Db } from "../db";
import type { EventType } from "../transaction";
import { itemsById } from "./items";

const ITEMS_PER_PAGE = 300;

/** Events that name their items by id alone, and what else they say. */
const BY_ID: Partial<Record<EventType, object>> = {
  remove: {},
  read: { read: true },
  unread: { read: false },
  starred: { starred: true },
  unstarred: { starred: false },
};

/** A row of the log. `data` has the JSON of each of its events, or null for an item that has since been deleted. */
export type LoggedEvents = {
  id: number;
  type: "item" | "update" | "remove" | "marked";
  displayIds: number[];
  data: (string | null)[];
};

/** `first` and `last` are the ids that the log still holds; an empty log has `last` one below `first`. */
export async function eventRange(db: Db): Promise<{ first: number; last: number }> {
  const first = await db.event.findFirst({ select: { id: true }, orderBy: { id: "asc" } });
  const last = await db.event.findFirst({ select: { id: true }, orderBy: { id: "desc" } });
  return { first: first?.id ?? 1, last: last?.id ?? 0 };
}

/** The next rows after an id, already serialised, or "pruned" if some of them are no longer kept. */
export async function eventsAfter(
  db: Db,
  { after, bodies }: { after: number; bodies: boolean },
): Promise<LoggedEvents[] | "pruned"> {
  const found = await db.event.findMany({ where: { id: { gt: after } }, orderBy: { id: "asc" }, take: ITEMS_PER_PAGE });
  if (found[0] && found[0].id > after + 1 && (await eventRange(db)).first > after + 1) return "pruned";

  const rows: { id: number; type: EventType; displayIds: number[]; itemIds: number[] }[] = [];
  const ids: number[] = [];
  for (const row of found) {
    if (ids.length >= ITEMS_PER_PAGE) break;
    const itemIds: number[] = JSON.parse(row.itemIds);
    rows.push({ id: row.id, type: row.type as EventType, displayIds: JSON.parse(row.displayIds), itemIds });
    if (!(row.type in BY_ID)) ids.push(...itemIds);
  }
  const items = new Map((await itemsById(db, { ids, bodies })).map((item) => [item.id, item]));
  return rows.map(({ id, type, displayIds, itemIds }) => {
    if (type !== "item" && type !== "update") {
      return {
        id,
        displayIds,
        type: type === "remove" ? type : "marked",
        data: [JSON.stringify({ ids: itemIds, ...BY_ID[type] })],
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
