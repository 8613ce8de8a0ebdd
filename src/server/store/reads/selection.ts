// Which items a request is about.
import { coveredBy, coversEverything, type FiledProvider } from "@/common/coverage";
import { notFound } from "../../model/errors";
import { isProvider } from "../../query/match";
import { parseField, parseQuery } from "../../query/parse";
import type { Query } from "../../query/syntax";
import { allToSql, anyOf, type Condition } from "../condition";
import { type Db, type Sql, sql } from "../db";
import type { Finding, Position } from "../dialect";

export type ItemFilter = { provider?: number; folder?: number; display?: number; q?: string };

/** The items that meet all conditions of any one branch. Apart, each branch can follow an index; joined by OR, none can. */
export type Selection = Condition[][];

function fromProviders(ids: number[]): Condition {
  return { type: "among", column: "providerId", ids };
}

async function membersOf(db: Db, folderId: number): Promise<number[]> {
  return (await db.query<{ id: number }>(sql`SELECT "id" FROM "Provider" WHERE "folderId" = ${folderId}`)).map(
    ({ id }) => id,
  );
}

async function conditionOf(db: Db, query: Query): Promise<Condition> {
  switch (query.type) {
    case "and":
    case "or":
      return { type: query.type, parts: await Promise.all(query.parts.map((part) => conditionOf(db, part))) };
    case "not":
      return { type: "not", part: await conditionOf(db, query.part) };
    case "provider": {
      const providers = await db.provider.findMany({ where: { id: query.id }, select: { id: true, name: true } });
      return fromProviders(providers.filter((provider) => isProvider(query, provider)).map(({ id }) => id));
    }
    default:
      return query;
  }
}

async function branchOf(db: Db, query?: Query): Promise<Condition[]> {
  const condition = query && (await conditionOf(db, query));
  return condition?.type === "and" ? condition.parts : condition ? [condition] : [];
}

/** Selects a display's items: those that one of its mappings covers, and that match that mapping's filter. */
async function mappedTo(db: Db, displayId: number): Promise<Selection> {
  const display = await db.display.findUnique({ where: { id: displayId }, select: { mappings: true } });
  if (!display) throw notFound("display", displayId);
  const { mappings } = display;
  if (mappings.some((mapping) => coversEverything(mapping) && !mapping.filter)) return [[]];

  const providers = await db.query<FiledProvider>(sql`SELECT "id", "folderId" FROM "Provider"`);
  const filters = new Set(mappings.map(({ filter }) => filter));
  return Promise.all(
    [...filters].map(async (filter) => {
      const group = mappings.filter((mapping) => mapping.filter === filter);
      const conditions = await branchOf(db, parseQuery(filter ?? ""));
      if (group.some(coversEverything)) return conditions;
      return [fromProviders(providers.filter(coveredBy(group)).map(({ id }) => id)), ...conditions];
    }),
  );
}

export function narrowed(selection: Selection, ...conditions: Condition[]): Selection {
  return selection.map((branch) => [...branch, ...conditions]);
}

export async function selectionOf(db: Db, { provider, folder, display, q }: ItemFilter): Promise<Selection> {
  const conditions = await branchOf(db, parseField("q", q));
  if (provider && !(await db.provider.count({ where: { id: provider } }))) throw notFound("provider", provider);
  if (provider) conditions.push(fromProviders([provider]));
  if (folder) conditions.push(fromProviders(await membersOf(db, folder)));
  return narrowed(display ? await mappedTo(db, display) : [[]], ...conditions);
}

export function selectionSql({ dialect }: Db, selection: Selection): Sql {
  return anyOf(selection.map((branch) => allToSql(branch, dialect)));
}

export async function find(db: Db, selection: Selection, page: Omit<Finding, "conditions">): Promise<Position[]> {
  const { order, limit } = page;
  const found = new Map<number, Position>();
  for (const conditions of selection) {
    for (const row of await db.dialect.find(db, { ...page, conditions })) found.set(row.id, row);
  }
  return [...found.values()]
    .sort((a, b) => (order === "date" && b.date.getTime() - a.date.getTime()) || b.id - a.id)
    .slice(0, limit);
}
