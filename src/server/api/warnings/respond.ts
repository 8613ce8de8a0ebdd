// Adds warnings to what a route or a procedure returns.
import type { z } from "zod";
import type { Engine } from "../../engine";
import type { FieldErrors } from "../../model/errors";
import { isObject } from "../../model/json";
import { MORE_WARNINGS, quote, WARNINGS_HEADER, Warnings, withWarnings } from "../../model/warnings";
import type { Context } from "../context";
import { jsonSchemaOf } from "../input-schema";
import { jsonBodyOf } from "../read-request";
import type { Route } from "../route";
import { type Review, reviewRequest, reviewScreenInput } from "./review";
import { variantsOf } from "./schema-walk";

/** By default, nginx fails a response whose headers together pass 4 KB. */
const MAX_HEADER_LENGTH = 2000;

/**
 * Whether a route's result can take the field `warnings`. No content, a file and a stream cannot, and neither can a
 * document that allows no further field, such as the configuration.
 */
export function takesWarnings(output: Route["output"]): boolean {
  if (!output || Array.isArray(output)) return false;
  return variantsOf(jsonSchemaOf(output)).every((each) => each.properties && each.additionalProperties !== false);
}

/** JSON in ASCII, since a header can hold nothing else safely. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function headerValue(warnings: string[]): string {
  let value = asciiJson(warnings);
  for (let kept = warnings.length - 1; value.length > MAX_HEADER_LENGTH; kept--)
    value = asciiJson([...warnings.slice(0, kept), MORE_WARNINGS]);
  return value;
}

/** The request has been carried out by now, so a fault in reviewing it must not make it look failed. */
async function collect(
  engine: Engine,
  readResult: Review["readResult"],
  work: (review: Review) => Promise<void>,
): Promise<string[]> {
  const warnings = new Warnings();
  await work({ engine, warnings, readResult }).catch((error) => {
    engine.log.error({ err: error }, "A request could not be checked for warnings");
  });
  return warnings.list();
}

/** Adds the warnings about a request to its response. Invalid input gets them too, since they often explain it. */
export async function responseWithWarnings(
  { engine, request }: Context,
  { route, params, response }: { route: Route; params: Record<string, string>; response: Response },
): Promise<Response> {
  const hasInput = request.url.includes("?") || jsonBodyOf(request);
  if (!hasInput || !(response.ok || response.status === 400)) return response;

  const inBody = !response.ok || (response.status !== 204 && takesWarnings(route.output));
  let result: Promise<unknown> | undefined;
  const readResult = async (): Promise<unknown> => {
    if (response.ok && inBody) result ??= response.clone().json();
    return result;
  };
  const warnings = await collect(engine, readResult, (review) => reviewRequest(review, { request, route, params }));
  if (!warnings.length) return response;

  const { status, headers } = response;
  if (!inBody) {
    headers.set(WARNINGS_HEADER, headerValue(warnings));
    return response;
  }
  const body = (await response.json()) as { fields?: FieldErrors };
  // A field that the request was refused for was not ignored.
  const refused = response.ok ? [] : Object.keys(body.fields ?? {}).map(quote);
  const remaining = warnings.filter((warning) => !refused.some((field) => warning.startsWith(field)));
  return Response.json(withWarnings(body, remaining), { status, headers });
}

/** The same for a procedure that a screen has called through tRPC. */
export async function resultWithWarnings(
  engine: Engine,
  { input, given, result }: { input?: z.ZodType; given: unknown; result: unknown },
): Promise<unknown> {
  if (!isObject(given) || !isObject(result)) return result;
  const readResult = async (): Promise<unknown> => result;
  return withWarnings(result, await collect(engine, readResult, (review) => reviewScreenInput(review, given, input)));
}
