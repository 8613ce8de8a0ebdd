// One story can come from several providers. Only a provider's first item with a link stands for that story, so that
// the items of one provider are never merged, even if they all share a link.
import { type Db, join, sql } from "../db";
import type { Transaction } from "../transaction";

/** The items, with `story` taken from those that do not stand for one. */
export async function claimStories<Item extends { key: string; story?: string | null }>(
  db: Db,
  providerId: number,
  items: Item[],
): Promise<Item[]> {
  const stories = items.flatMap((item) => item.story ?? []);
  if (!stories.length) return items;
  const rows = await db.query<{ story: string; key: string }>(
    sql`SELECT "story", "key" FROM "Item" WHERE "story" IN (${join(stories)}) AND "providerId" = ${providerId}`,
  );
  const holders = new Map(rows.map(({ story, key }) => [story, key]));
  return items.map((item) => {
    if (item.story && !holders.has(item.story)) holders.set(item.story, item.key);
    return !item.story || holders.get(item.story) === item.key ? item : { ...item, story: undefined };
  });
}

/** Records that a display is being alerted to a story. Gives false if another provider's copy has done so already. */
export async function isFirstAlert(
  { db, now }: Transaction,
  told: { displayId: number; story: string; providerId: number },
): Promise<boolean> {
  const { displayId, story, providerId } = told;
  const before = await db.alerted.findUnique({ where: { displayId_story: { displayId, story } } });
  if (!before) await db.alerted.create({ data: { ...told, createdAt: now } });
  return !before || before.providerId === providerId;
}
