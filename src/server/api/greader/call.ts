// One call to the Google Reader API, and how its parameters are read.
import type { z } from "zod";
import type { Engine } from "../../engine";
import { fieldErrors, invalid } from "../../model/errors";
import { readRequestBody } from "../read-request";

/** Enough for the largest number of item ids that one call may list, in their longest form. */
const MAX_BODY_BYTES = 1024 * 1024;

export type ReaderCall = { engine: Engine; parameters: URLSearchParams };

/** What an operation returns. A string is sent as plain text, and any object other than a `Response` as JSON. */
export type ReaderResult = Response | string | object;

/**
 * Returns the parameters in the body, followed by those in the query string, without the empty ones. Clients use both
 * places at once. The body is always read as a form, because not all clients send a Content-Type.
 */
export async function readFormAndQuery(request: Request): Promise<URLSearchParams> {
  const form = (await readRequestBody(request, MAX_BODY_BYTES)).toString().trim();
  const all = [...new URLSearchParams(form), ...new URL(request.url).searchParams];
  return new URLSearchParams(all.filter(([, value]) => value));
}

function parse<Value>(name: string, schema: z.ZodType<Value>, raw: unknown): Value {
  const result = schema.safeParse(raw);
  if (!result.success) throw invalid(fieldErrors(result.error, name));
  return result.data;
}

/** Parses the first value of a parameter. If the value is invalid, the error names the parameter. */
export function firstValue<Value>({ parameters }: ReaderCall, name: string, schema: z.ZodType<Value>): Value {
  return parse(name, schema, parameters.get(name) ?? undefined);
}

/** Parses the list of all values of a parameter that can be repeated. */
export function allValues<Value>({ parameters }: ReaderCall, name: string, schema: z.ZodType<Value[]>): Value[] {
  return parse(name, schema, parameters.getAll(name));
}
