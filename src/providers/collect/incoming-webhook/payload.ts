// Reads the body of a webhook request, which may be JSON, a form or plain text.
import { type Json, type JsonObject, PermanentError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { parseJson } from "../../shared/json-path";
import { truncateLine } from "../../shared/text";

/**
 * The deepest nesting that is accepted. An item's `data` may be 64 levels deep, and the plugin adds levels of its own
 * around what it receives, such as `envelope`.
 */
const MAX_DEPTH = 60;
/** Text that starts like a URL-encoded form, with `name=`. */
const FORM = /^[^\s={]+=/;

type Field = [name: string, value: Json];
type Warn = (message: string) => void;

export type WebhookPayload = {
  /** The body as JSON. A form becomes an object, and plain text becomes a string. */
  document: Json;
  /** If the document came from a form's `payload` field, these are the form's other fields. */
  otherFields?: JsonObject;
};

/** Measures the nesting without parsing, because parsing deeply nested JSON takes a great deal of time and memory. */
function isNestedTooDeep(json: string): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < json.length && depth <= MAX_DEPTH; index++) {
    const character = json[index];
    if (character === '"') {
      inString = !inString;
    } else if (inString) {
      if (character === "\\") index++;
    } else if (character === "[" || character === "{") {
      depth++;
    } else if (character === "]" || character === "}") {
      depth--;
    }
  }
  return depth > MAX_DEPTH;
}

function readJson(text: string): Json {
  if (isNestedTooDeep(text)) throw new PermanentError(`The JSON is nested more than ${MAX_DEPTH} deep.`);
  try {
    return parseJson(text);
  } catch (error) {
    throw new PermanentError(`The body is not valid JSON: ${(error as Error).message}.`);
  }
}

/** Parses text that is not labelled as JSON but may be. Returns `undefined` if it is not a valid object or list. */
function tryJson(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? readJson(text) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Converts a form's fields to an object, in which a repeated name becomes a list. If a field called `payload` holds
 * JSON, as some services send it, that JSON is the document instead.
 */
function fromFields(fields: Iterable<Field>): WebhookPayload {
  const lists = new Map<string, Json[]>();
  for (const [name, value] of fields) {
    const list = lists.get(name);
    if (list) list.push(value);
    else lists.set(name, [value]);
  }
  if (!lists.size) throw new PermanentError("The form has no fields.");
  const form: JsonObject = Object.fromEntries([...lists].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
  const { payload, ...otherFields } = form;
  const document = typeof payload === "string" && tryJson(payload);
  return document ? { document, otherFields } : { document: form };
}

async function multipartFields(bytes: ArrayBuffer, type: string, warn: Warn): Promise<Field[]> {
  const form = await new Response(bytes, { headers: { "content-type": type } }).formData().catch(() => {
    throw new PermanentError("The multipart form cannot be read. Check that its boundary matches the Content-Type.");
  });
  return Promise.all(
    [...form].map(async ([name, value]): Promise<Field> => {
      if (typeof value === "string") return [name, value];
      if (name === "payload") return [name, await value.text()];
      warn(`Of the file "${truncateLine(value.name, 100)}", only the name, type and size are kept.`);
      return [name, { file: value.name, type: value.type, bytes: value.size }];
    }),
  );
}

/** Reads a request's body. Throws a `PermanentError` if it is unusable, which the sender receives as a 400 response. */
export async function readPayload(request: Request, warn: Warn = () => {}): Promise<WebhookPayload> {
  const type = request.headers.get("content-type") ?? "";
  const bytes = await request.arrayBuffer();
  if (/^multipart\/form-data/i.test(type)) return fromFields(await multipartFields(bytes, type, warn));

  const text = decodeBytes(new Uint8Array(bytes), type);
  if (!text.trim()) throw new PermanentError("The request has no body. Send JSON, a form or text.");
  if (/^[^;]*[/+]json\s*(;|$)/i.test(type)) return { document: readJson(text) };
  if (text.includes("\0")) throw new PermanentError("The body is binary or compressed. Send JSON, a form or text.");
  // `curl -d` labels every body as a form, so the content type alone is not enough: the body must look like a form too.
  const isForm = /^application\/x-www-form-urlencoded/i.test(type) && FORM.test(text);
  const json = tryJson(text);
  if (json !== undefined) return { document: json };
  return isForm ? fromFields(new URLSearchParams(text.trim())) : { document: text };
}
