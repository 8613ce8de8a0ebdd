// Conditions on "Item" i, and their SQL. None is ever NULL, so NOT is exact.
import type { Phrase, Query } from "../query/syntax";
import { join, raw, type Sql, sql } from "./db";
import type { Finding } from "./dialect";

export type DataTerm = Extract<Query, { type: "data" }>;

/** A query whose providers have been looked up, or a part of one. */
export type Condition =
  | Phrase
  | DataTerm
  | Extract<Query, { type: "is" | "after" | "before" }>
  | { type: "and" | "or"; parts: Condition[] }
  | { type: "not"; part: Condition }
  | { type: "among"; column: "id" | "providerId"; ids: number[] }
  | { type: "sql"; sql: Sql };

/** The terms that each database spells in its own way. */
export type Terms = {
  /** It must answer a phrase, and may answer any larger condition about words in one go. */
  hasWords(condition: Condition): Sql | undefined;
  comparesData(term: DataTerm): Sql;
};

export const ORDERS: Record<Finding["order"], Sql> = {
  date: raw(`i."date" DESC, i."id" DESC`),
  id: raw(`i."id" DESC`),
};

const NONE = raw("1 = 0");

export function allOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " AND ")})` : raw("1 = 1");
}

export function anyOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " OR ")})` : NONE;
}

/** The ids come from the database, and there can be more of them than a statement has parameters. */
export function among(column: "id" | "providerId", ids: number[]): Sql {
  return ids.length ? raw(`i."${column}" IN (${ids.map(Number).join(", ")})`) : NONE;
}

export function phrasesIn(condition: Condition): Phrase[] {
  if (condition.type === "and" || condition.type === "or") return condition.parts.flatMap(phrasesIn);
  if (condition.type === "not") return phrasesIn(condition.part);
  return condition.type === "phrase" ? [condition] : [];
}

/** Whether only an item with certain words can meet it. */
export function needsWords(condition: Condition): boolean {
  if (condition.type === "and") return condition.parts.some(needsWords);
  return condition.type === "or" ? condition.parts.every(needsWords) : condition.type === "phrase";
}

function toSql(condition: Condition, terms: Terms): Sql {
  const words = terms.hasWords(condition);
  if (words) return words;
  switch (condition.type) {
    case "and":
    case "or":
      return (condition.type === "and" ? allOf : anyOf)(condition.parts.map((part) => toSql(part, terms)));
    case "not":
      return sql`NOT (${toSql(condition.part, terms)})`;
    case "among":
      return among(condition.column, condition.ids);
    case "is":
      // A partial index is used only if the value is in the statement itself.
      return raw(`i."${condition.field}" = ${condition.value}`);
    case "after":
      return sql`i."date" >= ${condition.date}`;
    case "before":
      return sql`i."date" < ${condition.date}`;
    case "data":
      return terms.comparesData(condition);
    case "sql":
      return condition.sql;
    case "phrase":
      throw new Error("A dialect must answer a phrase.");
  }
}

export function allToSql(parts: Condition[], terms: Terms): Sql {
  return toSql({ type: "and", parts }, terms);
}

export function beyond({ order, after }: Finding, id: Sql = raw(`i."id"`)): Sql {
  if (!after) return allOf([]);
  return order === "id" ? sql`${id} < ${after.id}` : sql`(i."date", i."id") < (${after.date}, ${after.id})`;
}

/** The plain statement, which leaves the way to the database. */
export function findingSql(finding: Finding, terms: Terms): Sql {
  return sql`SELECT i."id", i."date" FROM "Item" i WHERE ${beyond(finding)} AND ${allToSql(finding.conditions, terms)}
    ORDER BY ${ORDERS[finding.order]} LIMIT ${finding.limit}`;
}
