// Adds warnings to the response of a route, or to the result of a procedure. review.ts works out what to warn about.
import type { z } from "zod";
import type { Engine } from "../../engine";
import type { FieldErrors } from "../../model/errors";
import { isObject } from "../../model/json";
import { MORE_WARNINGS, quote, WARNINGS_HEADER, Warnings, withWarnings } from "../../model/warnings";
import type { RequestContext } from "../context";
import { jsonSchemaOf } from "../input-schema";
import { jsonBodyOf } from "../read-request";
import type { PathParams, Route } from "../route";
import { type Review, reviewRequest, reviewTrpcInput } from "./review";
import { variantsOf } from "./schema-walk";

/** The limit on the warnings header. By default, nginx rejects a response whose headers together exceed 4 KB. */
const MAX_HEADER_LENGTH = 2000;

/**
 * Returns whether a `warnings` field can be added to a route's response. It cannot be added to an empty response, a
 * file or a stream, nor to a JSON document that forbids extra fields, such as the configuration.
 */
export function canHoldWarnings(output: Route["output"]): boolean {
  if (!output || Array.isArray(output)) return false;
  const variants = variantsOf(jsonSchemaOf(output));
  return variants.every((variant) => variant.properties && variant.additionalProperties !== false);
}

/** Writes JSON in which everything but printable ASCII is escaped, since only that is safe in an HTTP header. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Writes the value of the warnings header, dropping warnings from the end until it fits. */
function headerValue(warnings: string[]): string {
  let value = asciiJson(warnings);
  for (let kept = warnings.length - 1; value.length > MAX_HEADER_LENGTH; kept--) {
    value = asciiJson([...warnings.slice(0, kept), MORE_WARNINGS]);
  }
  return value;
}

/**
 * Calls `runReview`, which checks a request for likely mistakes, and returns the warnings that it found. An error in
 * the check is only logged: the request has already been carried out, so it must not appear to have failed.
 */
async function collectWarnings(
  engine: Engine,
  readResult: Review["readResult"],
  runReview: (review: Review) => Promise<void>,
): Promise<string[]> {
  const warnings = new Warnings();
  await runReview({ engine, warnings, readResult }).catch((error) => {
    engine.log.error({ err: error }, "A request could not be checked for warnings");
  });
  return warnings.list();
}

/**
 * Adds the warnings about a request to its response: to the body if possible, and otherwise to a header. Of the error
 * responses only a 400 gets them, since a warning often explains why the input was invalid.
 */
export async function responseWithWarnings(
  { engine, request }: RequestContext,
  { route, params, response }: { route: Route; params: PathParams; response: Response },
): Promise<Response> {
  const { ok, status, headers } = response;
  const hasInput = request.url.includes("?") || jsonBodyOf(request);
  if (!hasInput || !(ok || status === 400)) return response;

  const goInBody = !ok || (status !== 204 && canHoldWarnings(route.output));
  let result: Promise<unknown> | undefined;
  const readResult = async (): Promise<unknown> => {
    if (ok && goInBody) result ??= response.clone().json();
    return result;
  };
  const warnings = await collectWarnings(engine, readResult, (review) =>
    reviewRequest(review, { request, route, params }),
  );
  if (!warnings.length) return response;

  if (!goInBody) {
    headers.set(WARNINGS_HEADER, headerValue(warnings));
    return response;
  }
  const body = (await response.json()) as { fields?: FieldErrors };
  // Warnings about a field that caused the request to be rejected are dropped, since they would say that it was
  // ignored.
  const rejectedFields = ok ? [] : Object.keys(body.fields ?? {}).map(quote);
  const remaining = warnings.filter((warning) => !rejectedFields.some((field) => warning.startsWith(field)));
  return Response.json(withWarnings(body, remaining), { status, headers });
}

/** Adds the warnings about a procedure's input to its result, for a call that the UI made through tRPC. */
export async function resultWithWarnings(
  engine: Engine,
  { schema, rawInput, result }: { schema?: z.ZodType; rawInput: unknown; result: unknown },
): Promise<unknown> {
  if (!isObject(rawInput) || !isObject(result)) return result;
  const readResult = async (): Promise<unknown> => result;
  const warnings = await collectWarnings(engine, readResult, (review) => reviewTrpcInput(review, rawInput, schema));
  return withWarnings(result, warnings);
}
