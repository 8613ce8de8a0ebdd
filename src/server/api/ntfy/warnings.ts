// Warns an ntfy publisher about the parts of its request that had no effect here.
import { nearestName, quote, Warnings, withSuggestion } from "../../model/warnings";
import { findParameter, MAX_MARKDOWN_LENGTH, type NtfyMessage, PARAMETER_NAMES } from "./message";

/**
 * The parameters of ntfy that the app does not support. Each has all of its names, and a sentence about what happens
 * instead. A value that matches `harmless` asks for what the app does anyway, so it causes no warning.
 */
const UNSUPPORTED = [
  { names: ["delay", "at", "in"], instead: "The message was stored at once." },
  { names: ["actions", "action"], instead: "The message has no buttons." },
  { names: ["email", "e-mail", "mail", "e"], instead: "To send mail, map the provider to an email display." },
  { names: ["call"], instead: "No call is made." },
  { names: ["template", "tpl"], instead: "The message was stored as it was sent." },
  { names: ["sequence-id", "sequence_id", "sid"], instead: "The message replaces no earlier one." },
  { names: ["cache"], instead: "The message was stored.", harmless: /^(yes|true|1)$/i },
  { names: ["firebase"], instead: "Nothing is sent to Firebase.", harmless: /^(no|false|0)$/i },
  { names: ["unifiedpush", "up"], instead: "This is not a UnifiedPush server.", harmless: /^(no|false|0)$/i },
  { names: ["poll-id"], instead: "The message was stored as an ordinary one." },
];

const SUPPORTED_FIELDS = Object.keys(PARAMETER_NAMES);
const UNSUPPORTED_NAMES = UNSUPPORTED.flatMap(({ names }) => names);
const KNOWN_JSON_FIELDS = ["topic", ...SUPPORTED_FIELDS, ...UNSUPPORTED_NAMES];
const KNOWN_PARAMETERS = [...Object.values(PARAMETER_NAMES).flat(), ...UNSUPPORTED_NAMES, "auth"];

/**
 * How similar, from 0 to 1, an unknown header must be to a field's name to count as a misspelling of it. This is
 * stricter than usual, because clients and proxies add all kinds of headers.
 */
const MIN_HEADER_SIMILARITY = 0.8;

function withoutPrefix(name: string): string {
  return name.replace(/^x-/, "");
}

function isKnownParameter(name: string): boolean {
  return KNOWN_PARAMETERS.includes(withoutPrefix(name));
}

function isMisspeltHeader(name: string): boolean {
  if (isKnownParameter(name)) return false;
  const bareName = withoutPrefix(name);
  const fieldsWithSameInitial = SUPPORTED_FIELDS.filter((field) => field[0] === bareName[0]);
  return Boolean(nearestName(bareName, fieldsWithSameInitial, MIN_HEADER_SIMILARITY));
}

/** An empty field causes no warning, because some client libraries send every field, whether or not it was set. */
function isEmpty(value: unknown): boolean {
  return !value || (typeof value === "object" && Object.keys(value).length === 0);
}

function warnOfUnsupported(warnings: Warnings, request: Request, json: Record<string, unknown>): void {
  for (const { names, instead, harmless } of UNSUPPORTED) {
    const inBody = names.map((name) => json[name]).find((each) => !isEmpty(each));
    const value = findParameter(request, names) ?? inBody;
    if (!value) continue;
    const isHarmless = typeof value !== "object" && harmless?.test(String(value));
    if (!isHarmless) warnings.add(`"${names[0]}" is not supported, and was ignored. ${instead}`);
  }
}

function warnOfUnknownNames(warnings: Warnings, request: Request, json: Record<string, unknown>): void {
  function warn(name: string, kind: "field" | "query parameter" | "header"): void {
    const addSuggestion = (text: string): string => withSuggestion(text, name, SUPPORTED_FIELDS);
    warnings.addForField([name], `is not a known ${kind}, and was ignored`, addSuggestion);
  }

  for (const [name, value] of Object.entries(json)) {
    if (!isEmpty(value) && !KNOWN_JSON_FIELDS.includes(name)) warn(name, "field");
  }
  for (const name of new Set(new URL(request.url).searchParams.keys())) {
    if (!isKnownParameter(name)) warn(name, "query parameter");
  }
  for (const name of request.headers.keys()) {
    if (isMisspeltHeader(name)) warn(name, "header");
  }
}

/**
 * For a message that was published as JSON, warns about each field that is set in a header or in the query string but
 * not in the body. Such a message takes its fields only from the body.
 */
function warnOfFieldsOutsideBody(warnings: Warnings, request: Request, json: Record<string, unknown>): void {
  for (const [field, names] of Object.entries(PARAMETER_NAMES)) {
    if (findParameter(request, names) && isEmpty(json[field])) {
      warnings.add(`${quote(field)} was ignored. With a JSON body, it belongs in the body.`);
    }
  }
}

/** Returns the warnings about a stored message. If the message was published as JSON, `jsonBody` is that valid JSON. */
export function publishingWarnings(request: Request, message: NtfyMessage, jsonBody?: Buffer): string[] {
  const json = jsonBody ? JSON.parse(new TextDecoder().decode(jsonBody)) : {};
  const warnings = new Warnings();
  warnOfUnsupported(warnings, request, json);
  warnOfUnknownNames(warnings, request, json);
  if (jsonBody) warnOfFieldsOutsideBody(warnings, request, json);

  if (message.filename && !message.attach) warnings.add('"filename" was ignored, since "attach" names no file.');
  if (message.markdown && message.message.length > MAX_MARKDOWN_LENGTH) {
    warnings.add(`The Markdown was stored as plain text, since it is longer than ${MAX_MARKDOWN_LENGTH} characters.`);
  }
  return warnings.list();
}
