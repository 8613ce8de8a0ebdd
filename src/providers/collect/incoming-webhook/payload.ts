import { type Json, type JsonObject, PermanentError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { parseJson } from "../../shared/path-document";

type Field = [name: string, value: Json];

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
function fromFields(fields: Iterable<Field>): Json {
  const lists = new Map<string, Json[]>();
  for (const [name, value] of fields) {
    const list = lists.get(name);
    if (list) list.push(value);
    else lists.set(name, [value]);
  }
  if (!lists.size) throw new PermanentError("The form has no fields.");
  const form: JsonObject = Object.fromEntries([...lists].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
  return (typeof form.payload === "string" && tryJson(form.payload)) || form;
}

async function multipartFields(bytes: ArrayBuffer, type: string): Promise<Field[]> {
  const form = await new Response(bytes, { headers: { "content-type": type } }).formData().catch(() => {
    throw new PermanentError("The multipart form cannot be read. Check that its boundary matches the Content-Type.");
  });
  return Promise.all(
    [...form].map(async ([name, value]): Promise<Field> => {
      if (typeof value === "string") return [name, value];
      return [
        name,
        name === "payload" ? await value.text() : { file: value.name, type: value.type, bytes: value.size },
      ];
    }),
  );
}

/** What a request brings, as JSON. Plain text is a string. */
export async function readPayload(request: Request): Promise<Json> {
  const type = request.headers.get("content-type") ?? "";
  const bytes = await request.arrayBuffer();
  if (/^multipart\/form-data/i.test(type)) return fromFields(await multipartFields(bytes, type));

  const text = decodeBytes(new Uint8Array(bytes), type);
  if (!text.trim()) throw new PermanentError("The request has no body. Send JSON, a form or text.");
  if (/^[^;]*[/+]json\s*(;|$)/i.test(type)) return readJson(text);
  if (text.includes("\0")) throw new PermanentError("The body is binary or compressed. Send JSON, a form or text.");
  // `curl -d` labels whatever it is given as a form, so the body's own shape decides.
  const isForm = /^application\/x-www-form-urlencoded/i.test(type) && FORM.test(text);
  return tryJson(text) ?? (isForm ? fromFields(new URLSearchParams(text.trim())) : text);
}
