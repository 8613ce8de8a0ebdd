// Turns a request's filter (a provider, a folder, a display, a query) into conditions on items, and finds those items.
import { coveredBy, coversEverything, type FiledProvider } from "@/common/coverage";
import { notFound } from "../../model/errors";
import { matchesProvider } from "../../query/match";
import { parseField, parseQuery } from "../../query/parse";
import type { Query } from "../../query/syntax";
import { anyOf, type Condition, conditionsSql, type FindRequest, type Position } from "../condition";
import { type Db, type Sql, sql } from "../db";

/** An item must pass every field that is given. `q` is a query, and the others are ids. */
export type ItemFilter = { provider?: number; folder?: number; display?: number; q?: string };

/**
 * A set of items, described as a list of branches. An item is in the set if it meets all the conditions of any one
 * branch. The branches are kept apart because each can use an index when it is queried alone, which a single query that
 * joins them with OR cannot.
 */
export type Selection = Condition[][];

/** One branch with no conditions. */
const EVERY_ITEM: Selection = [[]];

function fromProviders(ids: number[]): Condition {
  return { type: "among", column: "providerId", ids };
}

async function providerIdsInFolder(db: Db, folderId: number): Promise<number[]> {
  const rows = await db.query<{ id: number }>(sql`SELECT "id" FROM "Provider" WHERE "folderId" = ${folderId}`);
  return rows.map(({ id }) => id);
}

/** Converts a query to a condition, by looking up the providers that its `provider:` terms name. */
async function toCondition(db: Db, query: Query): Promise<Condition> {
  switch (query.type) {
    case "and":
    case "or":
      return { type: query.type, parts: await Promise.all(query.parts.map((part) => toCondition(db, part))) };
    case "not":
      return { type: "not", part: await toCondition(db, query.part) };
    case "provider": {
      const providers = await db.provider.findMany({ where: { id: query.id }, select: { id: true, name: true } });
      return fromProviders(providers.filter((provider) => matchesProvider(query, provider)).map(({ id }) => id));
    }
    default:
      return query;
  }
}

/** Converts a query to a list of conditions that must all be met. */
async function toBranch(db: Db, query?: Query): Promise<Condition[]> {
  if (!query) return [];
  const condition = await toCondition(db, query);
  return condition.type === "and" ? condition.parts : [condition];
}

/** Selects the items that a display's mappings match. Mappings with the same filter share a branch. */
async function selectionOfDisplay(db: Db, displayId: number): Promise<Selection> {
  const display = await db.display.findUnique({ where: { id: displayId }, select: { mappings: true } });
  if (!display) throw notFound("display", displayId);
  const { mappings } = display;
  if (mappings.some((mapping) => coversEverything(mapping) && !mapping.filter)) return EVERY_ITEM;

  // There may be thousands of providers, so only those that the mappings name, directly or by folder, are read.
  const providers = await db.query<FiledProvider>(sql`
    SELECT p."id", p."folderId" FROM "Mapping" m JOIN "Provider" p ON p."id" = m."providerId"
    WHERE m."displayId" = ${displayId}
    UNION
    SELECT p."id", p."folderId" FROM "Mapping" m JOIN "Provider" p ON p."folderId" = m."folderId"
    WHERE m."displayId" = ${displayId}`);
  const filters = new Set(mappings.map(({ filter }) => filter));
  return Promise.all(
    [...filters].map(async (filter) => {
      const group = mappings.filter((mapping) => mapping.filter === filter);
      const conditions = await toBranch(db, parseQuery(filter ?? ""));
      if (group.some(coversEverything)) return conditions;
      const coveredIds = providers.filter(coveredBy(group)).map(({ id }) => id);
      return [fromProviders(coveredIds), ...conditions];
    }),
  );
}

/** Returns the part of a selection that also meets these conditions. */
export function narrowSelection(selection: Selection, ...conditions: Condition[]): Selection {
  return selection.map((branch) => [...branch, ...conditions]);
}

export async function selectionOf(db: Db, { provider, folder, display, q }: ItemFilter): Promise<Selection> {
  const conditions = await toBranch(db, parseField("q", q));
  if (provider) {
    if (!(await db.provider.count({ where: { id: provider } }))) throw notFound("provider", provider);
    conditions.push(fromProviders([provider]));
  }
  if (folder) conditions.push(fromProviders(await providerIdsInFolder(db, folder)));
  const selection = display ? await selectionOfDisplay(db, display) : EVERY_ITEM;
  return narrowSelection(selection, ...conditions);
}

/** Returns a selection as a single SQL condition, for a query that finds its rows through some other index. */
export function selectionSql({ dialect }: Db, selection: Selection): Sql {
  return anyOf(selection.map((branch) => conditionsSql(branch, dialect)));
}

/** Returns the ids and dates of one page of a selection. It queries each branch separately and merges the results. */
export async function findSelected(
  db: Db,
  selection: Selection,
  page: Omit<FindRequest, "conditions">,
): Promise<Position[]> {
  const found = new Map<number, Position>();
  for (const conditions of selection) {
    const rows = await db.dialect.findItems(db, { ...page, conditions });
    for (const row of rows) found.set(row.id, row);
  }
  const byId = (a: Position, b: Position): number => b.id - a.id;
  const byDate = (a: Position, b: Position): number => b.date.getTime() - a.date.getTime() || byId(a, b);
  return [...found.values()].sort(page.order === "date" ? byDate : byId).slice(0, page.limit);
}
