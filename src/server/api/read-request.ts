// Reads the parts of a request: its body as bytes, as a file or as JSON, and the parameters in its URL.
import type { z } from "zod";
import { AppError, messageOf } from "../model/errors";
import { isObject } from "../model/json";
import { megabytes } from "../model/limits";
import { type InputSchema, jsonSchemaOf, resolveAliases } from "./input-schema";
import type { PathParams } from "./route";

const BLANK_LINE = "\r\n\r\n";

/** A request's body can be read only once, so parsed bodies are kept here for the code that looks for warnings. */
const jsonBodies = new WeakMap<Request, object>();

/** Reads the whole body, and throws as soon as it is known to be larger than `maxBytes`. */
export async function readRequestBody(request: Request, maxBytes: number): Promise<Buffer> {
  const tooLarge = (): AppError =>
    new AppError("too-large", `The request's body is larger than ${megabytes(maxBytes)}, which is the limit.`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge();

  const chunks: Uint8Array[] = [];
  let bytes = 0;
  // `preventCancel` keeps a throw in this loop from cancelling the stream, which would close the connection before the
  // error is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * Returns the uploaded file. That is the whole body, whatever its content type, unless the body is a multipart form, as
 * a browser or `curl -F` sends. In that case it is the first file in the form.
 *
 * The form is not parsed with `formData()`, which would build every part on the web thread, and takes half a second for
 * each MB of small parts. On Node 20 it also rejects a file that contains the text of the boundary anywhere.
 */
export async function readUploadedFile(request: Request, maxBytes: number): Promise<Buffer> {
  const body = await readRequestBody(request, maxBytes);
  const type = request.headers.get("content-type") ?? "";
  // Only the first 70 characters of the boundary are used, which is MIME's limit. More would slow the search below.
  const boundary = /^multipart\/form-data;.*boundary="?([^";]{1,70})/i.exec(type)?.[1];
  const filenameAt = boundary ? body.indexOf("filename=") : -1;
  if (filenameAt < 0) return body;

  const headersEnd = body.indexOf(BLANK_LINE, filenameAt);
  const start = headersEnd + BLANK_LINE.length;
  const end = headersEnd < 0 ? -1 : body.indexOf(`\r\n--${boundary}`, start);
  if (end < 0) {
    throw new AppError("invalid", "The form breaks off within its file, or its boundary is not the Content-Type's.");
  }
  return body.subarray(start, end);
}

/** Reads the body as a JSON object. An empty body counts as an empty object. */
export async function readJsonObject(request: Request, maxBytes: number): Promise<object> {
  const text = new TextDecoder().decode(await readRequestBody(request, maxBytes));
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

/** Returns the body that `readJsonObject` has already read from this request, if it has read one. */
export function jsonBodyOf(request: Request): object | undefined {
  return jsonBodies.get(request);
}

/**
 * Converts a parameter's text to the number or boolean that its schema expects. Text that does not look like one is
 * returned unchanged, so that the zod schema rejects it with its own message.
 */
function coerce(text: string, schema?: InputSchema): unknown {
  const type = schema?.type ?? schema?.anyOf?.[0]?.type;
  if ((type === "integer" || type === "number") && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (type === "boolean" && /^(true|false|1|0)$/.test(text)) return text === "true" || text === "1";
  return text;
}

/**
 * Returns the path and query parameters that `schema` declares, converted to their declared types. The path wins over
 * the query. A value that was sent under an alias stays under that alias.
 */
export function readUrlParameters(schema: InputSchema, request: Request, params: PathParams): Record<string, unknown> {
  const query = new URL(request.url).searchParams;
  const parameters: Record<string, unknown> = {};
  for (const [field, property] of Object.entries(schema.properties ?? {})) {
    const names = property.alias ? [field, property.alias] : [field];
    for (const name of names) {
      const texts = params[name] === undefined ? query.getAll(name) : [params[name]];
      if (texts[0] === undefined) continue;
      if (property.type === "array") parameters[name] = texts.map((text) => coerce(text, property.items));
      else parameters[name] = coerce(texts[0], property);
    }
  }
  return parameters;
}

/** Returns a function that reads the parameters in a request's URL and resolves aliases, ready for `input` to parse. */
export function parameterReader(input?: z.ZodType): (request: Request, params: PathParams) => Record<string, unknown> {
  const schema = jsonSchemaOf(input);
  return (request, params) => resolveAliases(readUrlParameters(schema, request, params), schema).input;
}
