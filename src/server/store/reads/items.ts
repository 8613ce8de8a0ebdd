import type { Item, Json } from "@/core";
import { sanitise } from "../../content/sanitise";
import { isUnsafeUrl } from "../../content/urls";
import { storedKey } from "../../intake/prepare";
import { notFound } from "../../model/errors";
import { type Db, fromJson, type Rows } from "../db";
import { tombstonesAmong } from "../tombstones";

type ItemRow = Rows.Item & { provider: Item["provider"]; body?: Rows.ItemBody | null };

function withoutNulls<Fields extends object>(fields: Fields): { [Name in keyof Fields]?: NonNullable<Fields[Name]> } {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value != null)) as never;
}

/** Every item leaves the store through here, which is what keeps collected markup and addresses harmless. */
function itemOf(row: ItemRow): Item {
  const { id, key, providerId, provider, read, starred } = row;
  const { title, summary, excerpt, image, author, source, originator, series, story } = row;
  const attachments = fromJson<NonNullable<Item["attachments"]>>(row.attachments);
  return {
    id,
    key,
    providerId,
    provider,
    ...withoutNulls({
      title,
      summary,
      excerpt,
      image,
      author,
      source,
      originator,
      series,
      story,
      url: row.url && !isUnsafeUrl(row.url) ? row.url : null,
      text: row.body?.text,
      html: row.body?.html && sanitise(row.body.html, row.url),
      tags: fromJson<string[]>(row.tags),
      attachments: attachments
        ?.filter(({ url }) => !isUnsafeUrl(url))
        .map((attachment) => ({ ...withoutNulls(attachment), url: attachment.url })),
      data: fromJson<Json>(row.data),
      publishedAt: row.publishedAt?.toISOString(),
    }),
    date: row.date.toISOString(),
    receivedAt: row.receivedAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
    read,
    starred,
  };
}

/** In the order asked for. Items that are gone are left out. */
export async function itemsById(db: Db, { ids, bodies }: { ids: number[]; bodies: boolean }): Promise<Item[]> {
  if (!ids.length) return [];
  const include = { provider: { select: { name: true, plugin: true } }, body: bodies };
  const rows = await db.item.findMany({ where: { id: { in: [...new Set(ids)] } }, include });
  const items = new Map(rows.map((row) => [row.id, itemOf(row)]));
  return ids.flatMap((id) => items.get(id) ?? []);
}

export async function item(db: Db, id: number): Promise<Item> {
  const [found] = await itemsById(db, { ids: [id], bodies: true });
  if (!found) throw notFound("item", id);
  return found;
}

/** Returns those of the ids whose items have a key that the app made up. An export records that. */
export async function idsWithGeneratedKeys(db: Db, ids: number[]): Promise<number[]> {
  const rows = await db.item.findMany({ where: { id: { in: ids }, generatedKey: true }, select: { id: true } });
  return rows.map(({ id }) => id);
}

export async function knownKeys(
  db: Db,
  { providerId, keys }: { providerId: number; keys: string[] },
): Promise<string[]> {
  const rows = await db.item.findMany({
    where: { providerId, key: { in: keys.map(storedKey) } },
    select: { key: true },
  });
  const tombstones = await tombstonesAmong(db, providerId, keys.map(storedKey));
  const known = new Set([...rows.map((row) => row.key), ...tombstones.keys()]);
  return keys.filter((key) => known.has(storedKey(key)));
}
