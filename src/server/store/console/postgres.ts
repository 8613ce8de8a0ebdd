// Runs a console query on PostgreSQL, if it reads only the views items, providers and runs. A restricted role would not
// do: creating one needs rights that hosted databases seldom grant, and a query could leave the role with `set_config`.
// Instead, the check examines the query's parse tree, which must name every relation and function that the query uses.
import pg from "pg";
import { connectClient } from "../postgres/client";
import { type OpenQuery, READ_ONLY_MESSAGE, VIEWS_ONLY_MESSAGE } from "./protocol";

/** The last of these is the temporary view that `assertAllowed` wraps the query in. */
const ALLOWED_RELATIONS = ["items", "providers", "runs", "pg_temp.judged"];
const ROWS_PER_FETCH = 200;

/** A query may call the built-in functions that are immutable, and also those whose names match this pattern. */
const HARMLESS_FUNCTIONS = `^(now|random|age|extract|overlaps|concat(_ws)?|format|length|timezone|generate_series|array_to_string|quote_(literal|nullable)|textanycat|anytextcat|convert_(from|to)|to_(char|date|timestamp|number|jsonb?|tsvector|tsquery)|(plain|phrase|websearch_)to_tsquery|ts_headline|(array|row)_to_json|jsonb?_(build_\\w+|(object_)?agg|path_\\w+|to_record(set)?)|make_timestamptz|(date|time|interval)(stamp)?(tz)?(_\\w+)?)$`;

/**
 * Returns a row for each forbidden relation and function. Its parameters are the ids of the relations that are used,
 * ALLOWED_RELATIONS, the ids of the functions that are used, and HARMLESS_FUNCTIONS.
 */
const SELECT_FORBIDDEN = `
  SELECT 'relation'::name AS name FROM unnest($1::oid[]) AS used WHERE used <> ALL ($2::regclass[])
  UNION ALL
  SELECT proname FROM pg_proc WHERE oid = ANY ($3::oid[]) AND NOT (
    pronamespace = 'pg_catalog'::regnamespace AND proname !~ '^pg_(?!typeof$)' AND (provolatile = 'i' OR proname ~ $4))`;

/**
 * Returns the parser for a column type. The values are of the same kinds as on SQLite: booleans become 0 or 1, times
 * become ISO 8601 text, and everything else that is not a number stays text.
 */
function parserFor(type: number): (text: string) => unknown {
  const { INT2, INT4, INT8, FLOAT4, FLOAT8, NUMERIC, BOOL, BYTEA, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
  if ([INT2, INT4, INT8].includes(type)) return BigInt;
  if ([FLOAT4, FLOAT8, NUMERIC].includes(type)) return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text));
  if (type === BOOL) return (text) => Number(text === "t");
  if (type === BYTEA) return (text) => text.slice(2);
  if (type === TIMESTAMP || type === TIMESTAMPTZ) return (text) => text.replace(/^(\S+) ([\d:.]+)(\+00)?$/, "$1T$2Z");
  return String;
}

/** Returns a query that is sent by the extended protocol, which rejects text that has more than one statement. */
function singleStatement(text: string): pg.QueryArrayConfig {
  return { text, queryMode: "extended", rowMode: "array", types: { getTypeParser: parserFor } } as pg.QueryArrayConfig;
}

/** Returns the object ids that a pattern captures in a parse tree. The id 0 stands for no object. */
function objectIdsIn(tree: string, pattern: RegExp): string[] {
  return [...tree.matchAll(pattern)].map(([, oid]) => oid as string).filter((oid) => oid !== "0");
}

/**
 * Throws if a query uses a forbidden relation or function. To get the parse tree without running the query, it creates
 * a temporary view from the query and reads the view's definition, in a transaction that it then rolls back.
 */
async function assertAllowed(client: pg.Client, query: string): Promise<void> {
  await client.query("BEGIN");
  await client.query(singleStatement(`CREATE TEMP VIEW judged AS SELECT FROM (\n${query}\n) AS query`));
  const definition = await client.query(
    "SELECT ev_action::text AS tree FROM pg_rewrite WHERE ev_class = 'pg_temp.judged'::regclass",
  );
  const [{ tree }] = definition.rows;
  const relations = objectIdsIn(tree, / :relid (\d+)/g);
  const functions = objectIdsIn(tree, / :(?:funcid|opfuncid|aggfnoid|winfnoid) (\d+)/g);
  const { rows } = await client.query(SELECT_FORBIDDEN, [relations, ALLOWED_RELATIONS, functions, HARMLESS_FUNCTIONS]);
  await client.query("ROLLBACK");

  const [forbidden] = rows;
  if (!forbidden) return;
  if (forbidden.name === "relation") throw new Error(VIEWS_ONLY_MESSAGE);
  throw new Error(`The console does not allow ${forbidden.name}().`);
}

/** Replaces the errors that only arise from wrapping a query in a view with messages that say what is wrong. */
function clarifyError(error: Error): Error {
  if (/syntax error at or near ";"/.test(error.message)) return new Error("The query has more than one statement.");
  if (/data-modifying|near "(insert|update|delete|merge)"/i.test(error.message)) return new Error(READ_ONLY_MESSAGE);
  return error;
}

export async function runQuery(url: string, text: string, seconds: number): Promise<OpenQuery> {
  // This process is killed at the time limit, and `statement_timeout` then stops the query on the server too. The idle
  // timeout gets the same value, because a slow download could exceed the usual one between two fetches.
  const timeout = `${seconds + 1}s`;
  const client = await connectClient(url, "console", {
    statement_timeout: timeout,
    idle_in_transaction_session_timeout: timeout,
  });
  // A final semicolon, with any comments after it, would be a syntax error inside the view.
  const query = text.replace(/;\s*(--[^\n]*\s*)*$/, "");
  await assertAllowed(client, query).catch((error) => {
    throw clarifyError(error);
  });

  await client.query("BEGIN READ ONLY");
  await client.query(singleStatement(`DECLARE result NO SCROLL CURSOR FOR\n${query}`));
  const fetchRows = (): Promise<pg.QueryArrayResult> =>
    client.query(singleStatement(`FETCH ${ROWS_PER_FETCH} FROM result`));
  const first = await fetchRows();
  async function* rows(): AsyncGenerator<unknown[]> {
    for (let batch = first; batch.rows.length; batch = await fetchRows()) yield* batch.rows;
  }
  return { columns: first.fields.map(({ name }) => name), rows: rows() };
}
