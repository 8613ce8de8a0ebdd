// Parses JSON documents, and finds values in them by paths that the owner writes, such as `data.items[0].id`.
import type { Json, JsonObject } from "information-aggregator/core";

/** One step of a path: an object's key or a list's index. A negative index counts from the end. */
export type PathStep = string | number;

/** A value in a document, with the path that leads to it. */
export type JsonNode = { steps: PathStep[]; value: Json };

/** One step in any of its forms: `[0]`, `["key"]`, `['key']`, `."key"` or `.key`. */
const STEP = /\[(-?\d+)\]|\.?\["([^"]*)"\]|\.?\['([^']*)'\]|\."([^"]*)"|\.([^.[\]"]+)/gy;
/** A key that can be written without quotes. */
const PLAIN_KEY = /^[^\s.[\]"$][^\s.[\]"]*$/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MAX_NODES_VISITED = 2000;
const MAX_PATHS_LISTED = 20;

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isUnsafeInteger(token: string): boolean {
  return /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
}

/**
 * Like `JSON.parse`, except that an integer too large for a JavaScript number becomes a string. Otherwise different
 * 64-bit ids would be rounded to the same value.
 */
export function parseJson(text: string): Json {
  // Parse the original text first, so that a syntax error has the right position and the patterns see only valid JSON.
  const parsed: Json = JSON.parse(text);
  if (!/(?<![\d."])\d{16}/.test(text)) return parsed;
  const quoted = text.replace(STRING_OR_NUMBER, (token) => (isUnsafeInteger(token) ? `"${token}"` : token));
  return JSON.parse(quoted);
}

/**
 * Splits a path such as `data.items[0]."dc.title"` into its steps, or returns `undefined` if it is malformed. The path
 * `$` means the whole document.
 */
export function parsePath(path: string): PathStep[] | undefined {
  const withoutRoot = path.replace(/^\$(?=$|[.[])/, "");
  const text = /^($|[.[])/.test(withoutRoot) ? withoutRoot : `.${withoutRoot}`;
  const matches = [...text.matchAll(STEP)];
  if (matches.map(([written]) => written).join("") !== text) return undefined;
  return matches.map(([, index, ...keys]) => (index ? Number(index) : keys.join("")));
}

/** Writes steps as a path that `parsePath` can read back. */
export function formatPath(steps: PathStep[]): string {
  const written = steps.map((step) => {
    if (typeof step === "number") return `[${step}]`;
    if (PLAIN_KEY.test(step)) return `.${step}`;
    return step.includes('"') ? `['${step}']` : `["${step}"]`;
  });
  return written.join("").replace(/^\./, "") || "$";
}

function childAt(parent: Json | undefined, step: PathStep): Json | undefined {
  if (Array.isArray(parent)) return /^-?\d+$/.test(String(step)) ? parent.at(Number(step)) : undefined;
  return isObject(parent) && Object.hasOwn(parent, step) ? parent[step] : undefined;
}

export function valueAt(root: Json | undefined, path: string): Json | undefined {
  return parsePath(path)?.reduce(childAt, root);
}

/**
 * Returns the entries of the list at a path. An object whose values are all objects is treated as a list keyed by id,
 * any other object as a single entry, and null as an empty list. Returns `undefined` for anything else.
 */
export function entriesAt(document: Json, path: string): Json[] | undefined {
  const found = valueAt(document, path);
  if (found === null) return [];
  if (Array.isArray(found)) return found.filter((entry) => entry !== null);
  if (!isObject(found)) return undefined;
  const values = Object.values(found);
  return values.every(isObject) ? values : [found];
}

/**
 * Returns the values in a document, breadth first and up to a limit. Only the first element of each list is visited.
 */
export function listNodes(root: Json): JsonNode[] {
  const nodes: JsonNode[] = [{ steps: [], value: root }];
  // The loop also visits the nodes that it appends.
  for (const { steps, value } of nodes) {
    const children = Array.isArray(value) ? value.slice(0, 1).entries() : Object.entries(isObject(value) ? value : {});
    for (const [step, child] of children) {
      if (nodes.length >= MAX_NODES_VISITED) return nodes;
      if (child !== undefined) nodes.push({ steps: [...steps, step], value: child });
    }
  }
  return nodes;
}

/** Returns a sentence that lists a document's paths, so that an error can show the owner what to choose from. */
export function describePaths(root: Json): string {
  const paths = listNodes(root)
    .filter(({ steps, value }) => steps.length && !isObject(value))
    .map(({ steps }) => formatPath(steps).slice(0, 80));
  if (!paths.length) return "It has no fields.";
  const listed = paths.slice(0, MAX_PATHS_LISTED).join(", ");
  const more = paths.length > MAX_PATHS_LISTED ? " and more" : "";
  return `These paths exist: ${listed}${more}.`;
}
