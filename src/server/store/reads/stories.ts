import type { Item } from "@/core";
import { STORY_DAYS } from "../../content/story";
import type { ListedItem } from "../../model/views";
import { type Db, join, type Sql, sql } from "../db";
import { itemsById } from "./items";

function isClose(a: Item, b: Item): boolean {
  return Math.abs(Date.parse(a.receivedAt) - Date.parse(b.receivedAt)) < STORY_DAYS * 86_400_000;
}

/**
 * Shows each story once among the items that `scope` covers: by the copy that came first, with all its copies as
 * `sources`. It goes by what is stored and not by the page, so paging neither repeats a story nor loses one.
 */
export async function mergeStories(db: Db, items: Item[], scope: Sql): Promise<ListedItem[]> {
  const stories = items.flatMap((item) => item.story ?? []);
  if (!stories.length) return items;
  const rows = await db.$queryRaw<
    { id: number; story: string }[]
  >(sql`SELECT i."id", i."story" FROM "Item" i WHERE i."id" IN
    (SELECT "id" FROM "Item" WHERE "story" IN (SELECT "story" FROM "Item" WHERE "story" IN (${join(stories)}) GROUP BY "story" HAVING count(*) > 1))
    AND ${scope} ORDER BY i."id"`);
  const copies = await itemsById(db, { ids: rows.map(({ id }) => Number(id)), bodies: false });
  return items.flatMap((item) => {
    const same = item.story ? copies.filter((copy) => copy.story === item.story && isClose(copy, item)) : [];
    if (same.length < 2) return item;
    return same[0]?.id === item.id
      ? { ...item, sources: same.map(({ id, providerId, provider }) => ({ id, providerId, provider })) }
      : [];
  });
}
