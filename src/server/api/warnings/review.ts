// Works out what to warn of in a request, from the schemas of its route. It never changes what the request does.
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import { newItemSchema } from "@/core/item";
import type { Engine } from "../../engine";
import { valueAt } from "../../model/json";
import { quote, type Warnings, withSuggestion } from "../../model/warnings";
import { queryWarnings } from "../../query/warnings";
import { readAll } from "../../store/paging";
import { type InputSchema, jsonSchemaOf, resolveAliases } from "../input-schema";
import { jsonBodyOf, readParameters } from "../read-request";
import type { Route } from "../route";
import { type Field, variantsOf, walkSchema } from "./schema-walk";

/** Read-only fields that were chosen when the thing was made. Sent back with another value, they are a failed edit. */
const CHOSEN_AT_CREATION = ["plugin", ...Object.keys(newItemSchema.shape)];

export type Review = {
  engine: Engine;
  warnings: Warnings;
  /** Returns the result of the request, or nothing if it failed. */
  readResult(): Promise<unknown>;
};

function warnOfUnknown(
  warnings: Warnings,
  { path, name }: Pick<Field, "path" | "name">,
  what: string,
  known: string[],
): void {
  warnings.addForField(path, `is not ${what}, and was ignored`, (sentence) => withSuggestion(sentence, name, known));
}

function reviewQuery({ warnings }: Review, { path, value }: Field): void {
  if (typeof value !== "string") return;
  // Only where a request can hold several queries is it said which one is meant.
  const place = path.length > 1 ? `In ${path.join(".")}: ` : "";
  warnings.add(...queryWarnings(value).map((warning) => place + warning));
}

async function reviewSettings({ engine, warnings, readResult }: Review, { path, value, parent }: Field): Promise<void> {
  // An edit need not name the plugin, and cannot change it.
  const plugin = (path.length === 1 && valueAt(await readResult(), ["plugin"])) || parent.plugin;
  const schema = typeof plugin === "string" && engine.registry.find(plugin)?.manifest?.configSchema;
  if (!schema) return;
  const unknown = (field: Field, known: string[]): void =>
    warnOfUnknown(warnings, field, `a setting of ${plugin}`, known);
  walkSchema(value, schema, { unknown }, path);
}

async function reviewFolder({ engine, warnings }: Review, { value }: Field): Promise<void> {
  if (typeof value !== "number") return;
  const folders = await readAll((page) => engine.store.read.folders(page));
  if (!folders.some(({ id }) => id === value)) warnings.add(`There is no folder ${value}, so no item was selected.`);
}

const REVIEWERS = { query: reviewQuery, settings: reviewSettings, folder: reviewFolder };

/** A client that sends back an object that it got means no change to the read-only fields, though some move on. */
async function reviewReadOnly({ warnings, readResult }: Review, field: Field, sentBack: boolean): Promise<void> {
  const { path, name, value } = field;
  const result = path.length === 1 ? await readResult() : undefined;
  if (result && isDeepStrictEqual(value ?? null, valueAt(result, [name]) ?? null)) return;
  if (sentBack && !(result && CHOSEN_AT_CREATION.includes(name))) return;
  warnings.addForField(path, "cannot be set here, and was ignored");
}

/** The input's schema, with the fields that only the result has as read-only ones. */
function withResultFields(input: InputSchema, output: Route["output"]): InputSchema {
  if (!output || Array.isArray(output) || !input.properties) return input;
  const names = variantsOf(jsonSchemaOf(output)).flatMap(({ properties = {} }) => Object.keys(properties));
  const readOnly = Object.fromEntries(names.map((name) => [name, { readOnly: true }]));
  return { ...input, properties: { ...readOnly, ...input.properties } };
}

/**
 * Reviews only the queries and settings in what a screen sent. Its field names come from code, such as the `direction`
 * that tRPC adds to a paged query, so the owner could do nothing about them.
 */
export async function reviewScreenInput(review: Review, given: object, input?: z.ZodType): Promise<void> {
  const checks: (() => unknown)[] = [];
  walkSchema(given, jsonSchemaOf(input), {
    annotated: (field, holds) => checks.push(() => REVIEWERS[holds](review, field)),
  });
  for (const check of checks) await check();
}

/** Reviews a route's input, whether it stood in the URL or in the body. */
async function reviewInput(review: Review, given: object, { input, output, path }: Route): Promise<void> {
  // The walk is synchronous, so the checks that may have to wait come after it.
  const checks: (() => unknown)[] = [];
  walkSchema(given, withResultFields(jsonSchemaOf(input), output), {
    unknown(field, known): void {
      const isEarlierWarnings = field.path.length === 1 && field.name === "warnings";
      // What the route's path gives, such as `id`, is no field to suggest for the body.
      const suggested = field.path.length === 1 ? known.filter((name) => !path.includes(`{${name}}`)) : known;
      if (!isEarlierWarnings) warnOfUnknown(review.warnings, field, "a known field", suggested);
    },
    readOnly: (field, sentBack) => checks.push(() => reviewReadOnly(review, field, sentBack)),
    annotated: (field, holds) => checks.push(() => REVIEWERS[holds](review, field)),
  });
  for (const check of checks) await check();
}

function reviewQueryString(warnings: Warnings, url: string, schema: InputSchema, params: Record<string, string>): void {
  const query = new URL(url).searchParams;
  const properties = Object.entries(schema.properties ?? {});
  const known = properties.flatMap(([name]) => (name in params ? [] : name));
  for (const name of new Set(query.keys())) {
    const [, property] =
      properties.find(([each, { alias }]) => known.includes(each) && [each, alias].includes(name)) ?? [];
    if (!property) warnOfUnknown(warnings, { path: [name], name }, "a known query parameter", known);
    else if (property.type !== "array" && new Set(query.getAll(name)).size > 1)
      warnings.add(`${quote(name)} takes one value, so all but the first were ignored.`);
  }
}

/** Reviews a request that `route` has handled: its query string, and its body if that was read as JSON. */
export async function reviewRequest(
  review: Review,
  { request, route, params }: { request: Request; route: Route; params: Record<string, string> },
): Promise<void> {
  const { warnings } = review;
  const schema = jsonSchemaOf(route.input);
  reviewQueryString(warnings, request.url, schema, params);

  const inUrl = resolveAliases(readParameters(schema, request, params), schema);
  const inBody = resolveAliases(jsonBodyOf(request) ?? {}, schema);
  warnings.add(...inUrl.warnings, ...inBody.warnings);
  for (const [name, value] of Object.entries(inUrl.input)) {
    if (name in inBody.input && String(inBody.input[name]) !== String(value))
      warnings.add(`${quote(name)} in the body was ignored, since the URL gives another value for it.`);
  }
  await reviewInput(review, { ...inBody.input, ...inUrl.input }, route);
}
