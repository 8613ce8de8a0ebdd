import { DAY_MS } from "@/common/time";
import type { Item } from "@/core";
import { STORY_DAYS } from "../../content/story";
import type { ListedItem } from "../../model/views";
import { type Db, join, sql } from "../db";
import { itemsById } from "./items";
import { find, narrowed, type Selection } from "./selection";

function isClose(a: Item, b: Item): boolean {
  return Math.abs(Date.parse(a.receivedAt) - Date.parse(b.receivedAt)) < STORY_DAYS * DAY_MS;
}

/**
 * Shows each story once among the items that `scope` covers: by the copy that came first, with all its copies as
 * `sources`. It goes by what is stored and not by the page, so paging neither repeats a story nor loses one.
 */
export async function mergeStories(db: Db, items: Item[], scope: Selection): Promise<ListedItem[]> {
  const stories = items.flatMap((item) => item.story ?? []);
  if (!stories.length) return items;
  const shared = await db.query<{ id: number }>(sql`SELECT "id" FROM "Item" WHERE "story" IN
    (SELECT "story" FROM "Item" WHERE "story" IN (${join(stories)}) GROUP BY "story" HAVING count(*) > 1)`);
  if (!shared.length) return items;
  const selection = narrowed(scope, { type: "among", column: "id", ids: shared.map(({ id }) => id) });
  const covered = await find(db, selection, { order: "id", limit: shared.length });
  const copies = await itemsById(db, { ids: covered.map(({ id }) => id).reverse(), bodies: false });
  return items.flatMap((item) => {
    const same = item.story ? copies.filter((copy) => copy.story === item.story && isClose(copy, item)) : [];
    if (same.length < 2) return item;
    return same[0]?.id === item.id
      ? { ...item, sources: same.map(({ id, providerId, provider }) => ({ id, providerId, provider })) }
      : [];
  });
}
