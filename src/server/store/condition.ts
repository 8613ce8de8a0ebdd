// Conditions on items, and the SQL that they compile to. That SQL refers to the "Item" table by the alias `i`. No
// condition ever evaluates to NULL, so NOT selects exactly the items that the condition does not.
import { join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
import type { Phrase, Query } from "../query/syntax";

export type DataTerm = Extract<Query, { type: "data" }>;

/** A parsed query, or a part of one, in which `provider:` terms have been replaced by lists of provider ids. */
export type Condition =
  | Phrase
  | DataTerm
  | Extract<Query, { type: "is" | "after" | "before" }>
  | { type: "and" | "or"; parts: Condition[] }
  | { type: "not"; part: Condition }
  | { type: "among"; column: "id" | "providerId"; ids: number[] }
  | { type: "sql"; sql: Sql };

/** An item's place in a list that is sorted by date and then by id. */
export type Position = { date: Date; id: number };

/** A request for one page of the items that meet all the conditions. */
export type FindRequest = {
  conditions: Condition[];
  /** `date` puts the newest item first, and `id` puts the most recently stored item first. */
  order: "date" | "id";
  /** The last item of the previous page. */
  after?: Position;
  limit: number;
};

/** Compiles the kinds of term that each database needs its own SQL for. */
export type TermCompiler = {
  /**
   * Returns the SQL for a full-text condition. It must do so for a phrase, and may do so for a combination of phrases
   * that one lookup in the index can answer. For any other condition it returns undefined.
   */
  fullTextSql(condition: Condition): Sql | undefined;
  dataTermSql(term: DataTerm): Sql;
};

export const ORDER_BY: Record<FindRequest["order"], Sql> = {
  date: raw(`i."date" DESC, i."id" DESC`),
  id: raw(`i."id" DESC`),
};

const ALWAYS = raw("1 = 1");
const NEVER = raw("1 = 0");

export function allOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " AND ")})` : ALWAYS;
}

export function anyOf(conditions: Sql[]): Sql {
  return conditions.length ? sql`(${join(conditions, " OR ")})` : NEVER;
}

/**
 * Returns `column IN (ids)`. The ids are written into the SQL text, because there can be more of them than a statement
 * may have parameters. That is safe, since they come from the database and are converted to numbers.
 */
export function among(column: "id" | "providerId", ids: number[]): Sql {
  return ids.length ? raw(`i."${column}" IN (${ids.map(Number).join(", ")})`) : NEVER;
}

/** Returns every phrase in a condition, including negated phrases. */
export function phrasesIn(condition: Condition): Phrase[] {
  if (condition.type === "and" || condition.type === "or") return condition.parts.flatMap(phrasesIn);
  if (condition.type === "not") return phrasesIn(condition.part);
  return condition.type === "phrase" ? [condition] : [];
}

/** Whether an item must contain some phrase to meet the condition, so that the full-text index can find all matches. */
export function needsWords(condition: Condition): boolean {
  if (condition.type === "and") return condition.parts.some(needsWords);
  if (condition.type === "or") return condition.parts.every(needsWords);
  return condition.type === "phrase";
}

function toSql(condition: Condition, compiler: TermCompiler): Sql {
  const fullText = compiler.fullTextSql(condition);
  if (fullText) return fullText;
  switch (condition.type) {
    case "and":
      return allOf(condition.parts.map((part) => toSql(part, compiler)));
    case "or":
      return anyOf(condition.parts.map((part) => toSql(part, compiler)));
    case "not":
      return sql`NOT (${toSql(condition.part, compiler)})`;
    case "among":
      return among(condition.column, condition.ids);
    case "is":
      // The value is written into the SQL text, because the planner does not use a partial index for a parameter.
      return raw(`i."${condition.field}" = ${condition.value}`);
    case "after":
      return sql`i."date" >= ${condition.date}`;
    case "before":
      return sql`i."date" < ${condition.date}`;
    case "data":
      return compiler.dataTermSql(condition);
    case "sql":
      return condition.sql;
    case "phrase":
      throw new Error("The dialect returned no SQL for a phrase.");
  }
}

/** Returns the SQL that is true when all the conditions are. */
export function conditionsSql(conditions: Condition[], compiler: TermCompiler): Sql {
  return toSql({ type: "and", parts: conditions }, compiler);
}

/** Returns the SQL that skips the items of earlier pages. `id` is the column to take the item's id from. */
export function afterCursorSql({ order, after }: FindRequest, id: Sql = raw(`i."id"`)): Sql {
  if (!after) return ALWAYS;
  return order === "id" ? sql`${id} < ${after.id}` : sql`(i."date", i."id") < (${after.date}, ${after.id})`;
}

/** Returns the straightforward query for a request, which leaves the choice of a plan to the database. */
export function findItemsSql(request: FindRequest, compiler: TermCompiler): Sql {
  return sql`SELECT i."id", i."date" FROM "Item" i
    WHERE ${afterCursorSql(request)} AND ${conditionsSql(request.conditions, compiler)}
    ORDER BY ${ORDER_BY[request.order]} LIMIT ${request.limit}`;
}
