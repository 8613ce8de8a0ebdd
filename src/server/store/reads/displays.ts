import type { JsonObject } from "@/core";
import { notFound } from "../../model/errors";
import type { Mapping, Page } from "../../model/views";
import type { Db, Rows } from "../db";
import { type PageRequest, pageById } from "../paging";

/** A display as it is stored, with its secrets sealed. `backlog` and `setAside` count items. */
export type DisplayRecord = Omit<Rows.Display, "config" | "state"> & {
  config: JsonObject;
  state: JsonObject;
  backlog: number;
  setAside: number;
};

async function recordsOf(db: Db, rows: Rows.Display[]): Promise<DisplayRecord[]> {
  const where = { displayId: { in: rows.map((row) => row.id) } };
  const sums = await db.delivery.groupBy({ by: ["displayId", "setAside"], where, _sum: { size: true } });
  const count = (id: number, setAside: boolean): number =>
    sums.find((sum) => sum.displayId === id && sum.setAside === setAside)?._sum.size ?? 0;
  return rows.map((row) => ({
    ...row,
    config: JSON.parse(row.config),
    state: JSON.parse(row.state),
    backlog: count(row.id, false),
    setAside: count(row.id, true),
  }));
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

export async function displayIds(db: Db, { plugins, owed }: { plugins?: string[]; owed?: true }): Promise<number[]> {
  const where = { plugin: plugins && { in: plugins }, deliveries: owed && { some: { setAside: false } } };
  return (await db.display.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

export function mappings(db: Db, page: PageRequest): Promise<Page<Mapping>> {
  return pageById(page, (query) => db.mapping.findMany(query));
}
