import type { JsonObject } from "@/core";
import { headline } from "@/core/summary";
import { notFound } from "../../model/errors";
import type { Timing } from "../../model/timing";
import type { Dashboard, DeadLetter, Mapping, Page } from "../../model/views";
import type { Db, Rows } from "../db";
import { type PageRequest, pageById } from "../paging";
import { itemsById } from "./items";

/** A display as it is stored, with its secrets sealed. `backlog` and `setAside` count items. */
export type DisplayRecord = Omit<Rows.Display, "config" | "state" | "timing"> & {
  config: JsonObject;
  state: JsonObject;
  timing: Timing;
  backlog: number;
  setAside: number;
  /** When the first and the last of its backlog arrived. */
  pending?: { oldest: Date; newest: Date };
};

async function recordsOf(db: Db, rows: Rows.Display[]): Promise<DisplayRecord[]> {
  const groups = await db.delivery.groupBy({
    by: ["displayId", "setAside"],
    where: { displayId: { in: rows.map((row) => row.id) } },
    ...({ _sum: { size: true }, _min: { createdAt: true }, _max: { createdAt: true } } as const),
  });
  return rows.map((row) => {
    const [waiting, aside] = [false, true].map((setAside) =>
      groups.find((group) => group.displayId === row.id && group.setAside === setAside),
    );
    const [oldest, newest] = [waiting?._min.createdAt, waiting?._max.createdAt];
    return {
      ...row,
      config: JSON.parse(row.config),
      state: JSON.parse(row.state),
      timing: JSON.parse(row.timing),
      backlog: waiting?._sum.size ?? 0,
      setAside: aside?._sum.size ?? 0,
      pending: oldest && newest ? { oldest, newest } : undefined,
    };
  });
}

export async function displayPublishedAt(db: Db, feedKey: string): Promise<DisplayRecord | undefined> {
  return (await recordsOf(db, await db.display.findMany({ where: { feedKey } })))[0];
}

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
  const [record] = await recordsOf(db, await db.display.findMany({ where: { id } }));
  if (!record) throw notFound("display", id);
  return record;
}

export async function displays(db: Db, page: PageRequest): Promise<Page<DisplayRecord>> {
  const { results, next } = await pageById(page, (query) => db.display.findMany(query));
  return { results: await recordsOf(db, results), next };
}

export async function displayIds(
  db: Db,
  { plugins, withBacklog }: { plugins?: string[]; withBacklog?: true },
): Promise<number[]> {
  const where = { plugin: plugins && { in: plugins }, deliveries: withBacklog && { some: { setAside: false } } };
  return (await db.display.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

export function mappings(db: Db, page: PageRequest): Promise<Page<Mapping>> {
  return pageById(page, (query) => db.mapping.findMany(query));
}

export function dashboards(db: Db, page: PageRequest): Promise<Page<Dashboard>> {
  return pageById(page, (query) => db.dashboard.findMany(query));
}
