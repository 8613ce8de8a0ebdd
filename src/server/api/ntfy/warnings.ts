// Tells a publisher which parts of its request had no effect here.
import { nearestName, quote, Warnings, withSuggestion } from "../../model/warnings";
import { MAX_MARKDOWN_LENGTH } from "./item";
import { type Message, PARAMETERS, parameter } from "./message";

/** ntfy's parameters that are not supported, under all of their names, and what happens instead. */
const UNSUPPORTED = [
  { names: ["delay", "at", "in"], instead: "The message was stored at once." },
  { names: ["actions", "action"], instead: "The message has no buttons." },
  { names: ["email", "e-mail", "mail", "e"], instead: "To send mail, map the provider to an email display." },
  { names: ["call"], instead: "No call is made." },
  { names: ["template", "tpl"], instead: "The message was stored as it was sent." },
  { names: ["sequence-id", "sequence_id", "sid"], instead: "The message replaces no earlier one." },
  { names: ["cache"], instead: "The message was stored.", harmless: /^(yes|true|1)$/i },
  { names: ["firebase"], instead: "Nothing is sent to Firebase.", harmless: /^(no|false|0)$/i },
  { names: ["unifiedpush", "up"], instead: "This is no UnifiedPush server.", harmless: /^(no|false|0)$/i },
  { names: ["poll-id"], instead: "The message was stored as an ordinary one." },
];

const FIELDS = Object.keys(PARAMETERS);
const UNSUPPORTED_NAMES = UNSUPPORTED.flatMap(({ names }) => names);
const KNOWN_PARAMETERS = [...Object.values(PARAMETERS).flat(), ...UNSUPPORTED_NAMES, "auth"];

/** Clients and proxies add headers of all kinds, so only one that is very like a parameter counts as misspelt. */
const HEADER_SIMILARITY = 0.8;

const withoutPrefix = (name: string): string => name.replace(/^x-/, "");

/** Some libraries send every field, and leave those empty that the caller did not set. */
function isEmpty(value: unknown): boolean {
  return !value || (typeof value === "object" && Object.keys(value).length === 0);
}

function unsupportedParameters(request: Request, json: Record<string, unknown>): string[] {
  return UNSUPPORTED.flatMap(({ names, instead, harmless }) => {
    const value = parameter(request, names) ?? names.map((name) => json[name]).find((each) => !isEmpty(each));
    if (!value || (typeof value !== "object" && harmless?.test(String(value)))) return [];
    return `"${names[0]}" is not supported, and was ignored. ${instead}`;
  });
}

function warnOfUnknownNames(warnings: Warnings, request: Request, json: Record<string, unknown>): void {
  const warn = (name: string, what: string): void =>
    warnings.addForField([name], `is not a known ${what}, and was ignored`, (text) =>
      withSuggestion(text, name, FIELDS),
    );
  const isKnown = (name: string): boolean => KNOWN_PARAMETERS.includes(withoutPrefix(name));

  for (const [name, value] of Object.entries(json)) {
    if (!isEmpty(value) && !["topic", ...FIELDS, ...UNSUPPORTED_NAMES].includes(name)) warn(name, "field");
  }
  for (const name of new Set(new URL(request.url).searchParams.keys())) {
    if (!isKnown(name)) warn(name, "query parameter");
  }
  for (const name of request.headers.keys()) {
    const typed = withoutPrefix(name);
    const candidates = isKnown(name) ? [] : FIELDS.filter((field) => field[0] === typed[0]);
    if (nearestName(typed, candidates, HEADER_SIMILARITY)) warn(name, "header");
  }
}

/** `jsonBody` is the body of a message that was published as JSON, and has been read without a fault. */
export function publishingWarnings(request: Request, message: Message, jsonBody?: Buffer): string[] {
  const json = jsonBody ? JSON.parse(new TextDecoder().decode(jsonBody)) : {};
  const warnings = new Warnings();
  warnings.add(...unsupportedParameters(request, json));
  warnOfUnknownNames(warnings, request, json);

  for (const [field, names] of jsonBody ? Object.entries(PARAMETERS) : []) {
    if (parameter(request, names) && isEmpty(json[field]))
      warnings.add(`${quote(field)} was ignored. With a JSON body, it belongs in the body.`);
  }
  if (message.filename && !message.attach) warnings.add('"filename" was ignored, since "attach" names no file.');
  if (message.markdown && message.message.length > MAX_MARKDOWN_LENGTH)
    warnings.add(`The Markdown was stored as plain text, since it is longer than ${MAX_MARKDOWN_LENGTH} characters.`);
  return warnings.list();
}
