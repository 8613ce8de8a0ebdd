// The SQL console on PostgreSQL. A role of its own would need rights that hosted databases seldom give, and a query
// could leave it again by set_config. So a query is judged by the tree that PostgreSQL parses it to: whatever it reads
// or calls, that tree must name.
import pg from "pg";
import { ONLY_READS, OUT_OF_REACH, type Result } from "../console/protocol";
import { connect } from "./client";

const VIEWS = ["items", "providers", "runs", "pg_temp.judged"];
const ROWS_AT_ONCE = 200;

/** Beside these, only built-in functions are allowed whose result follows from their arguments. */
const HARMLESS = `^(now|random|age|extract|overlaps|concat(_ws)?|format|length|timezone|generate_series|array_to_string|quote_(literal|nullable)|textanycat|anytextcat|convert_(from|to)|to_(char|date|timestamp|number|jsonb?|tsvector|tsquery)|(plain|phrase|websearch_)to_tsquery|ts_headline|(array|row)_to_json|jsonb?_(build_\\w+|(object_)?agg|path_\\w+|to_record(set)?)|make_timestamptz|(date|time|interval)(stamp)?(tz)?(_\\w+)?)$`;

const FORBIDDEN = `
  SELECT 'relation'::name AS name FROM unnest($1::oid[]) AS used WHERE used <> ALL ($2::regclass[])
  UNION ALL
  SELECT proname FROM pg_proc WHERE oid = ANY ($3::oid[]) AND NOT (
    pronamespace = 'pg_catalog'::regnamespace AND proname !~ '^pg_(?!typeof$)' AND (provolatile = 'i' OR proname ~ $4))`;

/** The same kinds of value as SQLite gives. Whatever is no number is text, and a time is ISO 8601. */
function parserFor(type: number): (text: string) => unknown {
  const { INT2, INT4, INT8, FLOAT4, FLOAT8, NUMERIC, BOOL, BYTEA, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
  if ([INT2, INT4, INT8].includes(type)) return BigInt;
  if ([FLOAT4, FLOAT8, NUMERIC].includes(type)) return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text));
  if (type === BOOL) return (text) => Number(text === "t");
  if (type === BYTEA) return (text) => text.slice(2);
  if (type === TIMESTAMP || type === TIMESTAMPTZ) return (text) => text.replace(/^(\S+) ([\d:.]+)(\+00)?$/, "$1T$2Z");
  return String;
}

/** The extended protocol takes one statement and no more. */
function single(text: string): pg.QueryArrayConfig {
  return { text, queryMode: "extended", rowMode: "array", types: { getTypeParser: parserFor } } as pg.QueryArrayConfig;
}

async function judge(client: pg.Client, query: string): Promise<void> {
  await client.query("BEGIN");
  await client.query(single(`CREATE TEMP VIEW judged AS SELECT FROM (\n${query}\n) AS query`));
  const [{ tree }] = (
    await client.query("SELECT ev_action::text AS tree FROM pg_rewrite WHERE ev_class = 'pg_temp.judged'::regclass")
  ).rows;
  const named = (field: RegExp): string[] =>
    [...tree.matchAll(field)].map(([, oid]) => oid).filter((oid) => oid !== "0");
  const used = [named(/ :relid (\d+)/g), VIEWS, named(/ :(?:funcid|opfuncid|aggfnoid|winfnoid) (\d+)/g), HARMLESS];
  const [forbidden] = (await client.query(FORBIDDEN, used)).rows;
  await client.query("ROLLBACK");
  if (forbidden)
    throw new Error(forbidden.name === "relation" ? OUT_OF_REACH : `The console does not allow ${forbidden.name}().`);
}

export async function runQuery(url: string, given: string, seconds: number): Promise<Result> {
  // The process is killed at the time limit. These end the query there too, and let a slow download take its time.
  const limit = `${seconds + 1}s`;
  const client = await connect(url, "console", {
    statement_timeout: limit,
    idle_in_transaction_session_timeout: limit,
  });
  const query = given.replace(/;\s*(--[^\n]*\s*)*$/, "");
  await judge(client, query).catch((error) => {
    if (/syntax error at or near ";"/.test(error.message)) throw new Error("The query has more than one statement.");
    throw /data-modifying|near "(insert|update|delete|merge)"/i.test(error.message) ? new Error(ONLY_READS) : error;
  });

  await client.query("BEGIN READ ONLY");
  await client.query(single(`DECLARE result NO SCROLL CURSOR FOR\n${query}`));
  const fetch = (): Promise<pg.QueryArrayResult> => client.query(single(`FETCH ${ROWS_AT_ONCE} FROM result`));
  const first = await fetch();
  async function* rows(): AsyncGenerator<unknown[]> {
    for (let batch = first; batch.rows.length; batch = await fetch()) yield* batch.rows;
  }
  return { columns: first.fields.map(({ name }) => name), rows: rows() };
}
