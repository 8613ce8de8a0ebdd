import type { z } from "zod";
import { AppError, messageOf } from "../model/errors";
import { isObject } from "../model/json";
import { megabytes } from "../model/limits";
import { type InputSchema, jsonSchemaOf, resolveAliases } from "./input-schema";

const BLANK_LINE = "\r\n\r\n";

const jsonBodies = new WeakMap<Request, object>();

export async function readBytes(request: Request, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): AppError =>
    new AppError("too-large", `The request's body is larger than ${megabytes(maxBytes)}, which is the limit.`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  // Cancelling would close the connection before the refusal is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * Whatever its content type, the body is the file. A browser's form, or `curl -F`, wraps it, and is unwrapped.
 *
 * `formData()` would build every part, on the web thread: half a second for each MB of small ones. On Node 20 it also
 * refuses a file that holds the boundary's text anywhere.
 */
export async function readFile(request: Request, maxBytes: number): Promise<Buffer> {
  const bytes = await readBytes(request, maxBytes);
  const type = request.headers.get("content-type") ?? "";
  // MIME allows 70 characters, and a search takes longer with each.
  const boundary = /^multipart\/form-data;.*boundary="?([^";]{1,70})/i.exec(type)?.[1];
  const part = boundary ? bytes.indexOf("filename=") : -1;
  if (part < 0) return bytes;
  const headersEnd = bytes.indexOf(BLANK_LINE, part);
  const end = headersEnd < 0 ? -1 : bytes.indexOf(`\r\n--${boundary}`, headersEnd + BLANK_LINE.length);
  if (end < 0)
    throw new AppError("invalid", "The form breaks off within its file, or its boundary is not the Content-Type's.");
  return bytes.subarray(headersEnd + BLANK_LINE.length, end);
}

/** An empty body counts as an empty object. */
export async function readJsonObject(request: Request, maxBytes: number): Promise<object> {
  const text = new TextDecoder().decode(await readBytes(request, maxBytes));
  let body: unknown;
  try {
    body = text.trim() ? JSON.parse(text) : {};
  } catch (error) {
    throw new AppError("invalid", `The body is not JSON: ${messageOf(error)}`);
  }
  if (!isObject(body)) throw new AppError("invalid", "The body must be a JSON object.");
  jsonBodies.set(request, body);
  return body;
}

/** The body that `readJsonObject` has read from a request, which cannot be read a second time. */
export function jsonBodyOf(request: Request): object | undefined {
  return jsonBodies.get(request);
}

/** What does not look like its type is left as text, for the schema to refuse in its own words. */
function typed(text: string, schema?: InputSchema): unknown {
  const type = schema?.type ?? schema?.anyOf?.[0]?.type;
  if ((type === "integer" || type === "number") && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (type === "boolean" && /^(true|false|1|0)$/.test(text)) return text === "true" || text === "1";
  return text;
}

/** The path's and the query's parameters that `schema` knows, with their text turned into the types that it wants. */
export function readParameters(
  schema: InputSchema,
  request: Request,
  params: Record<string, string>,
): Record<string, unknown> {
  const query = new URL(request.url).searchParams;
  const parameters: Record<string, unknown> = {};
  for (const [field, property] of Object.entries(schema.properties ?? {})) {
    for (const name of property.alias ? [field, property.alias] : [field]) {
      const given = params[name] === undefined ? query.getAll(name) : [params[name]];
      if (given[0] === undefined) continue;
      parameters[name] =
        property.type === "array" ? given.map((text) => typed(text, property.items)) : typed(given[0], property);
    }
  }
  return parameters;
}

/** Returns a function that reads a request's parameters, ready for `input` to parse. */
export function parameterReader(
  input?: z.ZodType,
): (request: Request, params: Record<string, string>) => Record<string, unknown> {
  const schema = jsonSchemaOf(input);
  return (request, params) => resolveAliases(readParameters(schema, request, params), schema).input;
}
