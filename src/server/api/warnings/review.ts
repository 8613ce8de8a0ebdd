// Finds what to warn about in a request, by comparing it with the schemas of its route. A review runs after the request
// has been handled, and never changes what the request does.
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import { newItemSchema } from "@/core/item";
import type { Engine } from "../../engine";
import { valueAt } from "../../model/json";
import { quote, type Warnings, withSuggestion } from "../../model/warnings";
import { queryWarnings } from "../../query/warnings";
import { readAll } from "../../store/paging";
import { type InputSchema, jsonSchemaOf, resolveAliases } from "../input-schema";
import { jsonBodyOf, readUrlParameters } from "../read-request";
import type { PathParams, Route } from "../route";
import { type VisitedField, variantsOf, walkSchema } from "./schema-walk";

/**
 * A request that changes one of these fields where it is read-only always gets a warning, even if the client only sent
 * back an object that it had fetched. These fields are chosen at creation, such as `plugin` or an item's `title`, so a
 * different value means that the client tried to edit it, not that its copy is out of date.
 */
const CHOSEN_AT_CREATION = ["plugin", ...Object.keys(newItemSchema.shape)];

export type Review = {
  engine: Engine;
  /** Collects the warnings that the review finds. */
  warnings: Warnings;
  /** Returns the JSON result of the request, or undefined if the request failed or has no such result. */
  readResult(): Promise<unknown>;
};

function isTopLevel({ path }: VisitedField): boolean {
  return path.length === 1;
}

/** Warns that a field is not what was `expected`, such as "a known field", and suggests one of the `known` names. */
function warnOfUnknown(
  warnings: Warnings,
  { path, name }: Pick<VisitedField, "path" | "name">,
  expected: string,
  known: string[],
): void {
  warnings.addForField(path, `is not ${expected}, and was ignored`, (text) => withSuggestion(text, name, known));
}

function reviewSearchQuery({ warnings }: Review, field: VisitedField): void {
  if (typeof field.value !== "string") return;
  // A nested query may be one of several in the request, so its warnings say which one they are about.
  const prefix = isTopLevel(field) ? "" : `In ${field.path.join(".")}: `;
  warnings.add(...queryWarnings(field.value).map((warning) => prefix + warning));
}

async function reviewSettings({ engine, warnings, readResult }: Review, field: VisitedField): Promise<void> {
  // Top-level settings are checked against the plugin in the request's result, if there is one, because an update need
  // not name the plugin and cannot change it. Otherwise the input's own `plugin` field is used.
  const pluginInResult = isTopLevel(field) ? valueAt(await readResult(), ["plugin"]) : undefined;
  const plugin = pluginInResult || field.parent.plugin;
  if (typeof plugin !== "string") return;
  const schema = engine.registry.find(plugin)?.manifest?.configSchema;
  if (!schema) return;

  const onUnknown = (setting: VisitedField, known: string[]): void =>
    warnOfUnknown(warnings, setting, `a setting of ${plugin}`, known);
  walkSchema(field.value, schema, { onUnknown }, field.path);
}

async function reviewFolder({ engine, warnings }: Review, { value }: VisitedField): Promise<void> {
  if (typeof value !== "number") return;
  const folders = await readAll((page) => engine.store.read.folders(page));
  if (!folders.some(({ id }) => id === value)) warnings.add(`There is no folder ${value}, so no item was selected.`);
}

/** The review for each value of a field's `holds` annotation. */
const REVIEWERS = { query: reviewSearchQuery, settings: reviewSettings, folder: reviewFolder };

/**
 * Warns that a read-only field in the input was ignored. There is no warning if the field has its current value. Nor is
 * there one if the client sent back a whole object that it had fetched (`isSentBack`), because fields such as
 * `lastRunAt` may have changed by themselves since then. But a field in `CHOSEN_AT_CREATION` that differs from the
 * result causes a warning even then.
 */
async function reviewReadOnly(
  { warnings, readResult }: Review,
  field: VisitedField,
  isSentBack: boolean,
): Promise<void> {
  const { path, name, value } = field;
  const result = isTopLevel(field) ? await readResult() : undefined;
  if (result && isDeepStrictEqual(value ?? null, valueAt(result, [name]) ?? null)) return;
  const isAttemptedEdit = Boolean(result) && CHOSEN_AT_CREATION.includes(name);
  if (isSentBack && !isAttemptedEdit) return;
  warnings.addForField(path, "cannot be set here, and was ignored");
}

/** Returns the input's schema, extended with the fields that only the output has. Those are marked as read-only. */
function withOutputFields(input: InputSchema, output: Route["output"]): InputSchema {
  if (!output || Array.isArray(output) || !input.properties) return input;
  const names = variantsOf(jsonSchemaOf(output)).flatMap(({ properties = {} }) => Object.keys(properties));
  const readOnly = Object.fromEntries(names.map((name) => [name, { readOnly: true }]));
  return { ...input, properties: { ...readOnly, ...input.properties } };
}

/** Reviews a route's input, which is its URL parameters and its body taken together. */
async function reviewRouteInput(review: Review, rawInput: object, route: Route): Promise<void> {
  // The walk is synchronous, so the checks that may need to wait are collected here and run after it.
  const checks: (() => unknown)[] = [];
  walkSchema(rawInput, withOutputFields(jsonSchemaOf(route.input), route.output), {
    onUnknown(field, known): void {
      // A top-level `warnings` is not reported, because a client that sends back an object from a response may have
      // left it in.
      if (isTopLevel(field) && field.name === "warnings") return;
      // A parameter of the route's path, such as `id`, is not suggested as a field of the body.
      const suggestions = isTopLevel(field) ? known.filter((name) => !route.path.includes(`{${name}}`)) : known;
      warnOfUnknown(review.warnings, field, "a known field", suggestions);
    },
    onReadOnly: (field, isSentBack) => checks.push(() => reviewReadOnly(review, field, isSentBack)),
    onAnnotated: (field, holds) => checks.push(() => REVIEWERS[holds](review, field)),
  });
  for (const check of checks) await check();
}

/** Warns about query parameters that are unknown, or that take one value but were given several. */
function reviewQueryString(warnings: Warnings, url: string, schema: InputSchema, params: PathParams): void {
  const query = new URL(url).searchParams;
  const declared = Object.entries(schema.properties ?? {}).filter(([name]) => !(name in params));
  const known = declared.map(([name]) => name);
  for (const name of new Set(query.keys())) {
    const property = declared.find(([field, { alias }]) => name === field || name === alias)?.[1];
    if (!property) {
      warnOfUnknown(warnings, { path: [name], name }, "a known query parameter", known);
    } else if (property.type !== "array" && new Set(query.getAll(name)).size > 1) {
      warnings.add(`${quote(name)} takes one value, so all but the first were ignored.`);
    }
  }
}

/** Reviews a request that `route` has handled: its query string, and its body if the route read that as JSON. */
export async function reviewRequest(
  review: Review,
  { request, route, params }: { request: Request; route: Route; params: PathParams },
): Promise<void> {
  const { warnings } = review;
  const schema = jsonSchemaOf(route.input);
  reviewQueryString(warnings, request.url, schema, params);

  const inUrl = resolveAliases(readUrlParameters(schema, request, params), schema);
  const inBody = resolveAliases(jsonBodyOf(request) ?? {}, schema);
  warnings.add(...inUrl.warnings, ...inBody.warnings);
  for (const [name, value] of Object.entries(inUrl.input)) {
    if (name in inBody.input && String(inBody.input[name]) !== String(value)) {
      warnings.add(`${quote(name)} in the body was ignored, since the URL gives another value for it.`);
    }
  }
  await reviewRouteInput(review, { ...inBody.input, ...inUrl.input }, route);
}

/**
 * Reviews input that the UI sent through tRPC, but only its annotated fields, such as search queries and settings.
 * Unknown fields are not reported, because the owner could do nothing about them: their names come from code, like the
 * `direction` that tRPC adds to a paged query.
 */
export async function reviewTrpcInput(review: Review, rawInput: object, schema?: z.ZodType): Promise<void> {
  const checks: (() => unknown)[] = [];
  walkSchema(rawInput, jsonSchemaOf(schema), {
    onAnnotated: (field, holds) => checks.push(() => REVIEWERS[holds](review, field)),
  });
  for (const check of checks) await check();
}
