// A query or a display's mappings as a condition on "Item" i. No condition here is ever NULL, so NOT is exact.
import { notFound } from "../../model/errors";
import { isProvider } from "../../query/match";
import { parseQuery } from "../../query/parse";
import type { Query } from "../../query/syntax";
import { type Db, join, raw, type Sql, sql } from "../db";
import { comparesData, hasWords, toMatch } from "../sqlite/search";

export const ALL = raw("1 = 1");
const NONE = raw("1 = 0");

export function allOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " AND ")})` : ALL;
}

function anyOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " OR ")})` : NONE;
}

/** The ids come from the database, and there can be more of them than a statement has parameters. */
export function fromProviders(ids: number[]): Sql {
  return ids.length ? raw(`i."providerId" IN (${ids.map(Number).join(", ")})`) : NONE;
}

export async function queryCondition(db: Db, query: Query): Promise<Sql> {
  const match = toMatch(query);
  if (match) return hasWords(match);
  switch (query.type) {
    case "and":
    case "or":
      return (query.type === "and" ? allOf : anyOf)(
        await Promise.all(query.parts.map((part) => queryCondition(db, part))),
      );
    case "not":
      return sql`NOT (${await queryCondition(db, query.part)})`;
    case "provider": {
      const providers = await db.provider.findMany({ where: { id: query.id }, select: { id: true, name: true } });
      return fromProviders(providers.filter((provider) => isProvider(query, provider)).map(({ id }) => id));
    }
    case "is":
      return raw(`i."${query.field}" = ${query.value}`);
    case "after":
      return sql`i."date" >= ${query.date}`;
    case "before":
      return sql`i."date" < ${query.date}`;
    case "data":
      return comparesData(query);
    case "phrase":
      throw new Error("A phrase is always a match.");
  }
}

/** A panel is a query: whatever any of its mappings covers and lets through. */
export async function displayCondition(db: Db, displayId: number): Promise<Sql> {
  const include = { folder: { select: { providers: { select: { id: true } } } } };
  const display = await db.display.findUnique({ where: { id: displayId }, select: { mappings: { include } } });
  if (!display) throw notFound("display", displayId);

  const byFilter = new Map<string, number[] | "everything">();
  for (const { providerId, folder, filter } of display.mappings) {
    const before = byFilter.get(filter ?? "") ?? [];
    const covered = providerId ? [providerId] : folder?.providers.map(({ id }) => id);
    byFilter.set(filter ?? "", covered && before !== "everything" ? before.concat(covered) : "everything");
  }
  if (byFilter.get("") === "everything") return ALL;

  const alternatives = [...byFilter].map(async ([filter, covered]) => {
    const query = parseQuery(filter);
    return allOf([
      ...(covered === "everything" ? [] : [fromProviders(covered)]),
      ...(query ? [await queryCondition(db, query)] : []),
    ]);
  });
  return anyOf(await Promise.all(alternatives));
}
