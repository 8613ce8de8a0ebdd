import { type Json, type JsonObject, PermanentError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { cutLine } from "../../shared/cut";
import { parseJson } from "../../shared/path-document";

type Field = [name: string, value: Json];
type Warn = (message: string) => void;

/** What a request brings, as JSON. Plain text is a string. `beside` holds a form's fields other than its `payload`. */
export type Payload = { document: Json; beside?: JsonObject };

/** The engine stores 64 levels, and the item's own wrapping takes one. */
const DEEPEST = 60;
const FORM = /^[^\s={]+=/;

/** Told from the text, since parsing takes far more time and memory for each level than for anything else. */
function nestsTooDeep(json: string): boolean {
  let [depth, inString] = [0, false];
  for (let index = 0; index < json.length && depth <= DEEPEST; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) {
      if (character === "\\") index++;
    } else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
  }
  return depth > DEEPEST;
}

function readJson(text: string): Json {
  if (nestsTooDeep(text)) throw new PermanentError(`The JSON is nested more than ${DEEPEST} deep.`);
  try {
    return parseJson(text);
  } catch (error) {
    throw new PermanentError(`The body is not valid JSON: ${(error as Error).message}.`);
  }
}

/** For text that does not claim to be JSON, and is kept as text if it cannot be read as such. */
function tryJson(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? readJson(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A name that is repeated gives a list. JSON in a field called `payload` stands for the form. */
function fromFields(fields: Iterable<Field>): Payload {
  const lists = new Map<string, Json[]>();
  for (const [name, value] of fields) {
    const list = lists.get(name);
    if (list) list.push(value);
    else lists.set(name, [value]);
  }
  if (!lists.size) throw new PermanentError("The form has no fields.");
  const form: JsonObject = Object.fromEntries([...lists].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
  const { payload, ...beside } = form;
  const document = typeof payload === "string" && tryJson(payload);
  return document ? { document, beside } : { document: form };
}

async function multipartFields(bytes: ArrayBuffer, type: string, warn: Warn): Promise<Field[]> {
  const form = await new Response(bytes, { headers: { "content-type": type } }).formData().catch(() => {
    throw new PermanentError("The multipart form cannot be read. Check that its boundary matches the Content-Type.");
  });
  return Promise.all(
    [...form].map(async ([name, value]): Promise<Field> => {
      if (typeof value === "string") return [name, value];
      if (name === "payload") return [name, await value.text()];
      warn(`Of the file "${cutLine(value.name, 100)}", only the name, type and size are kept.`);
      return [name, { file: value.name, type: value.type, bytes: value.size }];
    }),
  );
}

export async function readPayload(request: Request, warn: Warn = () => {}): Promise<Payload> {
  const type = request.headers.get("content-type") ?? "";
  const bytes = await request.arrayBuffer();
  if (/^multipart\/form-data/i.test(type)) return fromFields(await multipartFields(bytes, type, warn));

  const text = decodeBytes(new Uint8Array(bytes), type);
  if (!text.trim()) throw new PermanentError("The request has no body. Send JSON, a form or text.");
  if (/^[^;]*[/+]json\s*(;|$)/i.test(type)) return { document: readJson(text) };
  if (text.includes("\0")) throw new PermanentError("The body is binary or compressed. Send JSON, a form or text.");
  // `curl -d` labels whatever it is given as a form, so the body's own shape decides.
  const isForm = /^application\/x-www-form-urlencoded/i.test(type) && FORM.test(text);
  const json = tryJson(text);
  return json === undefined && isForm ? fromFields(new URLSearchParams(text.trim())) : { document: json ?? text };
}
