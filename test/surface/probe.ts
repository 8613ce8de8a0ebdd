// Finds the parts of the public surface that have no schema, by trying the product out.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import ts from "typescript";
import { Client } from "@/cli/remote/client";
import { PACKAGE_ROOT } from "@/server/paths";
import { parseQuery } from "@/server/query/parse";
import { QueryError } from "@/server/query/syntax";

const read = (path) => readFileSync(join(PACKAGE_ROOT, path), "utf8");

/** Returns the names of all the events that a stream can send, which it reads from the type `LiveEvents`. */
export function eventNames() {
  const { statements } = ts.createSourceFile(
    "events.ts",
    read("src/server/model/views/events.ts"),
    ts.ScriptTarget.Latest,
  );
  return statements.find(({ name }) => name?.text === "LiveEvents").type.members.map(({ name }) => name.text);
}

export function shapeLines(path, value) {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((each) => shapeLines(`${path}[]`, each))];
  if (typeof value !== "object" || !value) return [`${path}: ${value === null ? "null" : typeof value}`];
  return [`${path}: object`, ...Object.entries(value).flatMap(([name, child]) => shapeLines(`${path}.${name}`, child))];
}

function meaningOf(text) {
  try {
    return parseQuery(text);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
  }
}

/**
 * Finds the query language's keywords. Each word in the parser's source is tried as a field, a state and an operator,
 * and the query is kept if it means something other than a search for its words.
 */
function keywordQueries() {
  const folder = "src/server/query";
  const source = readdirSync(join(PACKAGE_ROOT, folder)).map((name) => read(`${folder}/${name}`));
  const asWords = (text) => meaningOf(text.replace(/\S+/g, '"$&"'));
  return source
    .join()
    .toLowerCase()
    .match(/[a-z]+/g)
    .flatMap((word) => [`${word}:2026-01-31`, `is:${word}`, `one ${word.toUpperCase()} two`])
    .filter((text) => meaningOf(text) && !isDeepStrictEqual(meaningOf(text), asWords(text)));
}

function comparisonQueries() {
  const signs = [..."!#%&*/:<=>?^|~"];
  return signs
    .flatMap((first) => ["", ...signs].map((second) => `data.n${first}${second}1`))
    .filter((text) => meaningOf(text)?.value === 1);
}

function manualQueries() {
  const rows = read("docs/displays.md").split("## Filters")[1].split("\n## ")[0].match(/^\|.*/gm);
  return [...rows.join().matchAll(/`(.+?)`/g)].map(([, text]) => text).filter(meaningOf);
}

/** Shows how the parser reads every field, operator and comparison, and every example in the manual. */
export function queryLines() {
  const queries = new Set([...keywordQueries(), ...comparisonQueries(), ...manualQueries()]);
  return [...queries].map((text) => `${text} → ${JSON.stringify(meaningOf(text))}`);
}

/** Lists the environment variables that a command reads to find the app, and the URL that it uses by default. */
export function clientLines() {
  const lines = [];
  const env = new Proxy(
    { INFOAGG_TOKEN: "token" },
    {
      get(given, name) {
        lines.push(`variable ${name}`);
        return given[name];
      },
    },
  );
  const { server } = Client.from(undefined, env);
  return [...lines.sort(), `server default=${server}`];
}
