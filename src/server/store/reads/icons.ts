import type { Db, Rows } from "../db";

/** Where the provider says that its icon is, and what was last fetched for it. */
export async function icon(db: Db, providerId: number): Promise<{ url?: string; stored?: Rows.Icon }> {
  const provider = await db.provider.findUnique({ where: { id: providerId }, select: { iconUrl: true, icon: true } });
  return { url: provider?.iconUrl ?? undefined, stored: provider?.icon ?? undefined };
}
