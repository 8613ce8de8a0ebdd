import type { Db, Rows } from "../db";

export type Table = Uncapitalize<Rows.Prisma.ModelName>;
export type Row = Record<string, unknown>;

/** Every table's primary key, with each table after those that it refers to. */
const KEYS: Record<Table, [string, string?]> = {
  setting: ["key"],
  login: ["id"],
  registration: ["pluginId"],
  folder: ["id"],
  provider: ["id"],
  token: ["id"],
  run: ["id"],
  tally: ["providerId"],
  icon: ["providerId"],
  tombstone: ["providerId", "key"],
  item: ["id"],
  itemBody: ["itemId"],
  dashboard: ["id"],
  display: ["id"],
  mapping: ["id"],
  delivery: ["id"],
  alerted: ["displayId", "story"],
  event: ["id"],
  undo: ["id"],
  trash: ["id"],
  trashedItem: ["itemId"],
};

export const TABLES = Object.keys(KEYS) as Table[];

/** Few enough that a page of the largest items still fits in memory. */
const PAGE = 200;

type Model = {
  count(): Promise<number>;
  findMany(query: object): Promise<Row[]>;
  createMany(rows: { data: Row[] }): Promise<unknown>;
};

export function modelOf(db: Db, table: Table): Model {
  return db[table] as unknown as Model;
}

function after(last: Row, [first, second]: [string, string?]): object {
  const later = { [first]: { gt: last[first] } };
  return second ? { [first]: { gte: last[first] }, OR: [later, { [second]: { gt: last[second] } }] } : later;
}

export async function* pagesOf(db: Db, table: Table, include?: object): AsyncGenerator<Row[]> {
  const orderBy = KEYS[table].map((column) => ({ [column as string]: "asc" }));
  for (let where = {}; ; ) {
    const rows = await modelOf(db, table).findMany({ where, orderBy, include, take: PAGE });
    const last = rows.at(-1);
    if (!last) return;
    yield rows;
    where = after(last, KEYS[table]);
  }
}
