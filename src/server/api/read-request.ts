import { z } from "zod";
import { AppError, messageOf } from "../model/errors";
import { isObject } from "../model/json";
import { megabytes } from "../model/limits";
import type { SettingsSchema } from "../model/manifest";

const BLANK_LINE = "\r\n\r\n";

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
  return body;
}

function jsonSchemaOf(input: z.ZodType): SettingsSchema {
  return z.toJSONSchema(input, { io: "input", unrepresentable: "any" }) as SettingsSchema;
}

/** What does not look like its type is left as text, for the schema to refuse in its own words. */
function typed(text: string, schema?: SettingsSchema): unknown {
  const type = schema?.type ?? schema?.anyOf?.[0]?.type;
  if ((type === "integer" || type === "number") && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (type === "boolean" && /^(true|false|1|0)$/.test(text)) return text === "true" || text === "1";
  return text;
}

/** Gives a reader of the path's and the query's parameters, which turns their text into the types that `input` wants. */
export function parameterReader(
  input?: z.ZodType,
): (request: Request, params: Record<string, string>) => Record<string, unknown> {
  const properties = Object.entries((input && jsonSchemaOf(input).properties) ?? {});
  return (request, params) => {
    const query = new URL(request.url).searchParams;
    const entries = properties.flatMap(([name, schema]) => {
      const given = params[name] === undefined ? query.getAll(name) : [params[name]];
      if (given[0] === undefined) return [];
      return [
        [name, schema.type === "array" ? given.map((text) => typed(text, schema.items)) : typed(given[0], schema)],
      ];
    });
    return Object.fromEntries(entries);
  };
}
