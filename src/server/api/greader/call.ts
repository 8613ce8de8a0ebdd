import type { z } from "zod";
import type { Engine } from "../../engine";
import { fieldErrors, invalid } from "../../model/errors";
import { readBytes } from "../read-request";

/** Room for the most ids that a call may name, in their longest spelling. */
const MAX_BYTES = 1024 * 1024;

export type Call = { engine: Engine; parameters: URLSearchParams };

/** Text is sent as it is, and any other value but a response as JSON. */
export type Answer = Response | string | object;

/** Those of the form in the body, then those of the query. Clients mix the two, and not all of them label the body. */
export async function readParameters(request: Request): Promise<URLSearchParams> {
  const form = (await readBytes(request, MAX_BYTES)).toString().trim();
  const all = [...new URLSearchParams(form), ...new URL(request.url).searchParams];
  return new URLSearchParams(all.filter(([, value]) => value));
}

/** Checks a parameter's first value, and names the parameter if it is refused. */
export function one<Value>({ parameters }: Call, name: string, schema: z.ZodType<Value>): Value {
  return checked(name, schema, parameters.get(name) ?? undefined);
}

export function every<Value>({ parameters }: Call, name: string, schema: z.ZodType<Value[]>): Value[] {
  return checked(name, schema, parameters.getAll(name));
}

function checked<Value>(name: string, schema: z.ZodType<Value>, given: unknown): Value {
  const result = schema.safeParse(given);
  if (!result.success) throw invalid(fieldErrors(result.error, name));
  return result.data;
}
