// Reads displays and what belongs to them: their dead letters, mappings and dashboards.
import type { JsonObject } from "@/core";
import { headline } from "@/core/alerts";
import type { Timing } from "../../model/display-settings";
import { notFound } from "../../model/errors";
import type { Dashboard, DeadLetter, Mapping, Page } from "../../model/views";
import type { Db, Rows } from "../db";
import { type PageRequest, pageById } from "../paging";
import { itemsById } from "./items";

/** A display as it is stored, with a summary of its deliveries. */
export type DisplayRecord = Omit<Rows.Display, "config" | "state" | "timing"> & {
  /** The secrets in these settings are still encrypted. */
  config: JsonObject;
  state: JsonObject;
  timing: Timing;
  /** The number of items that are waiting to be delivered. */
  backlog: number;
  /** The number of items in its dead letters. */
  setAside: number;
  /** When the oldest and the newest delivery in its backlog were enqueued. */
  pending?: { oldest: Date; newest: Date };
};

async function toRecords(db: Db, rows: Rows.Display[]): Promise<DisplayRecord[]> {
  const groups = await db.delivery.groupBy({
    by: ["displayId", "setAside"],
    where: { displayId: { in: rows.map((row) => row.id) } },
    ...({ _sum: { size: true }, _min: { createdAt: true }, _max: { createdAt: true } } as const),
  });
  return rows.map((row) => {
    const backlog = groups.find((group) => group.displayId === row.id && !group.setAside);
    const deadLetters = groups.find((group) => group.displayId === row.id && group.setAside);
    const oldest = backlog?._min.createdAt;
    const newest = backlog?._max.createdAt;
    return {
      ...row,
      config: JSON.parse(row.config),
      state: JSON.parse(row.state),
      timing: JSON.parse(row.timing),
      backlog: backlog?._sum.size ?? 0,
      setAside: deadLetters?._sum.size ?? 0,
      pending: oldest && newest ? { oldest, newest } : undefined,
    };
  });
}

/** Returns the display whose published feed has this key in its secret URL. */
export async function displayByFeedKey(db: Db, feedKey: string): Promise<DisplayRecord | undefined> {
  const [record] = await toRecords(db, await db.display.findMany({ where: { feedKey } }));
  return record;
}

/** Returns a page of a display's dead letters, newest first, each with the headlines of its first three items. */
export async function deadLetters(
  db: Db,
  { id: displayId, ...page }: PageRequest & { id: number },
): Promise<Page<DeadLetter>> {
  const { results, next } = await pageById({ ...page, order: "desc" }, (query) =>
    db.delivery.findMany({ ...query, where: { ...query.where, displayId, setAside: true } }),
  );
  const batches: DeadLetter[] = [];
  for (const { id, size, error, createdAt, itemIds } of results) {
    const items = await itemsById(db, { ids: JSON.parse(itemIds).slice(0, 3), bodies: false });
    batches.push({ id, size, error: error ?? "", createdAt: createdAt.toISOString(), titles: items.map(headline) });
  }
  return { results: batches, next };
}

export async function display(db: Db, id: number): Promise<DisplayRecord> {
  const [record] = await toRecords(db, await db.display.findMany({ where: { id } }));
  if (!record) throw notFound("display", id);
  return record;
}

export async function displays(db: Db, page: PageRequest): Promise<Page<DisplayRecord>> {
  const { results, next } = await pageById(page, (query) => db.display.findMany(query));
  return { results: await toRecords(db, results), next };
}

/**
 * Returns the ids of displays. `plugins` limits them to those plugins, and `withBacklog` to displays with a backlog.
 */
export async function displayIds(
  db: Db,
  { plugins, withBacklog }: { plugins?: string[]; withBacklog?: true },
): Promise<number[]> {
  const where = { plugin: plugins && { in: plugins }, deliveries: withBacklog && { some: { setAside: false } } };
  const rows = await db.display.findMany({ where, select: { id: true } });
  return rows.map(({ id }) => id);
}

export function mappings(db: Db, page: PageRequest): Promise<Page<Mapping>> {
  return pageById(page, (query) => db.mapping.findMany(query));
}

export function dashboards(db: Db, page: PageRequest): Promise<Page<Dashboard>> {
  return pageById(page, (query) => db.dashboard.findMany(query));
}
