// Reads the event log, which live streams follow and replay. A row of the log holds only ids, so the items are read
// and serialised here, off the web thread.
import type { Item } from "@/core";
import type { Db } from "../db";
import type { EventType } from "../transaction";
import { countItemsWithinPage, itemsById } from "./items";

const ITEMS_PER_PAGE = 300;

/** The types of event that send only the ids of their items, each with the fields that it adds to the ids. */
const ID_ONLY_EVENTS: Partial<Record<EventType, object>> = {
  leave: {},
  remove: {},
  read: { read: true },
  unread: { read: false },
  starred: { starred: true },
  unstarred: { starred: false },
};

type LogRow = { id: number; type: EventType; displayIds: number[]; itemIds: number[] };

/** A row of the log, in the form that streams send. */
export type LoggedEvents = {
  id: number;
  type: "item" | "update" | "leave" | "remove" | "marked";
  displayIds: number[];
  /**
   * The JSON of each event in the row. An `item` or `update` row has an event for each of its items, with null for an
   * item that has been deleted since. Other rows have a single event that lists the items' ids.
   */
  data: (string | null)[];
};

/** Returns the ids of the oldest and the newest row in the log. For an empty log, `last` is one less than `first`. */
export async function eventRange(db: Db): Promise<{ first: number; last: number }> {
  const first = await db.event.findFirst({ select: { id: true }, orderBy: { id: "asc" } });
  const last = await db.event.findFirst({ select: { id: true }, orderBy: { id: "desc" } });
  return { first: first?.id ?? 1, last: last?.id ?? 0 };
}

/** Returns the ids of the items that must be read in order to send these rows. */
function itemIdsToRead(rows: LogRow[]): number[] {
  return rows.flatMap(({ type, itemIds }) => (type in ID_ONLY_EVENTS ? [] : itemIds));
}

/** Takes rows from the start of the list until they hold at least `maxItems` items to read. Rows are never split. */
function takeRows(rows: LogRow[], maxItems: number): LogRow[] {
  let itemCount = 0;
  for (const [index, row] of rows.entries()) {
    itemCount += itemIdsToRead([row]).length;
    if (itemCount && itemCount >= maxItems) return rows.slice(0, index + 1);
  }
  return rows;
}

function serialiseRow({ id, type, displayIds, itemIds }: LogRow, items: Map<number, Item>): LoggedEvents {
  if (type === "item" || type === "update") {
    const data = itemIds.map((itemId) => {
      const item = items.get(itemId);
      return item ? JSON.stringify({ ...item, displayIds }) : null;
    });
    return { id, displayIds, type, data };
  }
  const extraFields = type === "leave" ? { displayIds } : ID_ONLY_EVENTS[type];
  return {
    id,
    displayIds,
    type: type === "remove" || type === "leave" ? type : "marked",
    data: [JSON.stringify({ ids: itemIds, ...extraFields })],
  };
}

/** Returns the next page of rows after a row's id. Returns "pruned" if rows after that id have already been deleted. */
export async function eventsAfter(
  db: Db,
  { after, bodies }: { after: number; bodies: boolean },
): Promise<LoggedEvents[] | "pruned"> {
  const found = await db.event.findMany({ where: { id: { gt: after } }, orderBy: { id: "asc" }, take: ITEMS_PER_PAGE });
  // A gap in the ids does not prove that rows were pruned: on PostgreSQL, a transaction that rolls back leaves one too.
  const hasGap = found[0] && found[0].id > after + 1;
  if (hasGap && (await eventRange(db)).first > after + 1) return "pruned";

  const parsed = found.map(
    ({ id, type, displayIds, itemIds }): LogRow => ({
      id,
      type: type as EventType,
      displayIds: JSON.parse(displayIds),
      itemIds: JSON.parse(itemIds),
    }),
  );
  // The page is cut twice: to about `ITEMS_PER_PAGE` items, and then to as many of those as fit the limit in bytes.
  const candidates = takeRows(parsed, ITEMS_PER_PAGE);
  const maxItems = await countItemsWithinPage(db, { ids: itemIdsToRead(candidates), bodies });
  const rows = takeRows(candidates, maxItems);

  const items = await itemsById(db, { ids: itemIdsToRead(rows), bodies });
  const byId = new Map(items.map((item) => [item.id, item]));
  return rows.map((row) => serialiseRow(row, byId));
}
