// Reads rows from JSON in any of its usual layouts: a list, JSON Lines, several values in a row, or an object that
// wraps the list.
import type { Json } from "@/core";
import { messageOf } from "../model/errors";
import { isObject } from "../model/json";
import type { SkippedLine } from "../model/views";
import { quoteEscaped, unreadableFile } from "./errors";
import {
  childSpans,
  endOfValue,
  type JsonSpan,
  parseExactJson,
  startOfNextLine,
  startOfNextValue,
} from "./json-syntax";
import { lineCounter } from "./lines";
import { type FileRow, fieldNamed, type RowReader } from "./rows";

type JsonParser = (json: string) => Json;
type NamedList = JsonSpan & { name: string };

const STARTS_LIKE_JSON = /^(\{|\[\s*([[\]{"\d/]|$))/;
/** Captures a member's name, and the start of its value if that is a list of objects or an empty list. */
const MEMBER_START = /^"([^"]*)"\s*:\s*(\[\s*[{\]])?/;

/** Parses one record into a row. If the record is not a JSON object, returns the reason for skipping it. */
export function parseJsonRow(
  text: string,
  { line, progress }: Pick<FileRow, "line" | "progress">,
  parse: JsonParser = parseExactJson,
): FileRow | SkippedLine {
  const json = text.trim().replace(/,$/, "");
  let value: Json;
  try {
    value = parse(json);
  } catch (error) {
    return { line, cause: `It is not valid JSON: ${messageOf(error)}` };
  }
  if (!isObject(value)) return { line, cause: `${quoteEscaped(json)} is not an object.` };
  return { line, progress, cells: Object.entries(value) as FileRow["cells"] };
}

function* rowsAt(text: string, spans: Iterable<JsonSpan>, parse?: JsonParser): Generator<FileRow | SkippedLine> {
  const lineAt = lineCounter(text);
  for (const { start, end } of spans) {
    yield parseJsonRow(text.slice(start, end), { line: lineAt(start), progress: end / text.length }, parse);
  }
}

/** Yields the span of each line that is not blank or a `//` comment. */
function* lineSpans(text: string): Generator<JsonSpan> {
  let start = startOfNextValue(text, 0);
  while (start < text.length) {
    const end = startOfNextLine(text, start);
    yield { start, end };
    start = startOfNextValue(text, end);
  }
}

/**
 * Yields the span of each top-level value, or of each element if the value is a list. There may be several top-level
 * values, because tools such as jq print one after another.
 */
function* recordSpans(text: string): Generator<JsonSpan> {
  let start = startOfNextValue(text, 0);
  while (start < text.length) {
    const span = { start, end: endOfValue(text, start) };
    if (text[start] === "[") yield* childSpans(text, span);
    else yield span;
    start = startOfNextValue(text, span.end);
  }
}

/**
 * Finds the list of records in a file that consists of one object, such as `{ "results": [...] }`. A list named "items"
 * is always used. Without one, an object that has a title, text or key is itself the item, and no list is returned.
 * Otherwise the only non-empty list of objects is used, and this throws if there are several.
 */
function findWrappedList(text: string, start: number): NamedList | undefined {
  const end = endOfValue(text, start);
  const hasMoreValues = startOfNextValue(text, end) < text.length;
  if (hasMoreValues) return undefined;

  const lists: NamedList[] = [];
  let isItem = false;
  for (const member of childSpans(text, { start, end })) {
    const [, name = "", listStart] = MEMBER_START.exec(text.slice(member.start, member.end)) ?? [];
    const field = fieldNamed(name);
    if (listStart && (!field || field === "data")) {
      lists.push({ name, start: text.indexOf("[", member.start + name.length + 1), end: member.end });
    } else if (field === "title" || field === "text" || field === "key") {
      isItem = true;
    }
  }
  const items = lists.find(({ name }) => name === "items");
  if (items) return items;
  if (isItem) return undefined;

  const nonEmpty = lists.filter((list) => text[startOfNextValue(text, list.start + 1)] === "{");
  if (nonEmpty.length < 2) return nonEmpty[0] ?? lists[0];
  const names = nonEmpty.slice(0, 5).map(({ name }) => quoteEscaped(name));
  throw unreadableFile(`The file holds several lists: ${names.join(", ")}. Rename the one to import to "items".`);
}

/** Whether the text is JSON Lines, judging by its first two lines. It allows for one of them being a damaged record. */
function isJsonLines(text: string): boolean {
  const [firstSpan, secondSpan] = lineSpans(text);
  if (!firstSpan || !secondSpan) return false;
  const first = text.slice(firstSpan.start, firstSpan.end).trim();
  const second = text.slice(secondSpan.start, secondSpan.end).trim();
  if (!first.startsWith("{")) return false;
  // The first line looks like a whole object. The text is JSON Lines unless the second line starts with `"`, `}` or
  // `]`, which shows that both are part of one larger value.
  if (first.endsWith("}")) return !/^["}\]]/.test(second);
  // The first line is not a whole object. If the second line starts an object, the first is taken to be a damaged
  // record, unless it leads up to that object, as `{"items": [` does.
  return second.startsWith("{") && !/[[:]$|\[\{.*,$/.test(first.slice(-1000));
}

/** Returns a reader of the rows in `text`, or undefined if the text does not start like JSON. */
export function jsonRowReader(text: string, parse?: JsonParser): RowReader | undefined {
  const start = startOfNextValue(text, 0);
  if (!STARTS_LIKE_JSON.test(text.slice(start, start + 1000))) return undefined;

  if (isJsonLines(text)) return { format: "jsonl", notes: [], rows: () => rowsAt(text, lineSpans(text), parse) };

  const list = text[start] === "{" ? findWrappedList(text, start) : undefined;
  return {
    format: "json",
    notes: list ? [`The items are read from the list ${quoteEscaped(list.name)}.`] : [],
    rows: () => rowsAt(text, list ? childSpans(text, list) : recordSpans(text), parse),
  };
}
