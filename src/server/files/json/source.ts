import type { Json } from "@/core";
import { messageOf } from "../../model/errors";
import { isObject } from "../../model/json";
import type { SkippedLine } from "../../model/views";
import { fieldNamed } from "../items/fields";
import type { Row, Source } from "../items/source";
import { lineCounter } from "../lines";
import { quoted, unreadable } from "../refusal";
import { parseExactJson } from "./exact";
import { childrenOf, endOfValue, nextValue, type Span } from "./spans";

type Parse = (json: string) => Json;

/** Reads one record, or says why it cannot. */
export function rowIn(
  text: string,
  { line, done }: Omit<Row, "cells">,
  parse: Parse = parseExactJson,
): Row | SkippedLine {
  const json = text.trim().replace(/,$/, "");
  let value: Json;
  try {
    value = parse(json);
  } catch (error) {
    return { line, cause: `It is not valid JSON: ${messageOf(error)}` };
  }
  return isObject(value)
    ? { line, done, cells: Object.entries(value) as Row["cells"] }
    : { line, cause: `${quoted(json)} is not an object.` };
}

function* rowsAt(text: string, spans: Iterable<Span>, parse?: Parse): Generator<Row | SkippedLine> {
  const lineAt = lineCounter(text);
  for (const { start, end } of spans)
    yield rowIn(text.slice(start, end), { line: lineAt(start), done: end / text.length }, parse);
}

function* linesOf(text: string): Generator<Span> {
  for (let start = nextValue(text, 0); start < text.length; ) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    yield { start, end };
    start = nextValue(text, end);
  }
}

/** The values of a file, with lists opened: tools such as jq print several, one after another. */
function* recordsOf(text: string): Generator<Span> {
  for (let start = nextValue(text, 0); start < text.length; ) {
    const span = { start, end: endOfValue(text, start) };
    yield* text[start] === "[" ? childrenOf(text, span) : [span];
    start = nextValue(text, span.end);
  }
}

/** The list of records within a file's one object, as in `{ "items": [...] }`, unless that object is an item itself. */
function wrappedList(text: string, start: number): (Span & { name: string }) | undefined {
  const end = endOfValue(text, start);
  if (nextValue(text, end) < text.length) return undefined;
  const lists: (Span & { name: string })[] = [];
  let isItem = false;
  for (const member of childrenOf(text, { start, end })) {
    const [, name = "", list] = /^"([^"]*)"\s*:\s*(\[\s*[{\]])?/.exec(text.slice(member.start, member.end)) ?? [];
    const field = fieldNamed(name);
    if (list && (!field || field === "data"))
      lists.push({ name, start: text.indexOf("[", member.start + name.length + 1), end: member.end });
    else isItem ||= field === "title" || field === "text" || field === "key";
  }
  const items = lists.find(({ name }) => name === "items");
  if (items || isItem) return items;
  const filled = lists.filter((list) => text[nextValue(text, list.start + 1)] === "{");
  if (filled.length < 2) return filled[0] ?? lists[0];
  const names = filled.slice(0, 5).map(({ name }) => quoted(name));
  throw unreadable(`The file holds several lists: ${names.join(", ")}. Rename the one to import to "items".`);
}

/** Either of the first two lines may be a damaged one. */
function hasRecordPerLine(text: string): boolean {
  const [one, two] = linesOf(text);
  const [first = "", second = ""] = [one, two].map((span) => span && text.slice(span.start, span.end).trim());
  if (!first.startsWith("{") || !second) return false;
  return first.endsWith("}")
    ? !/^["}\]]/.test(second)
    : second.startsWith("{") && !/[[:]$|\[\{.*,$/.test(first.slice(-1000));
}

/** Nothing if the text is not JSON. */
export function jsonSource(text: string, parse?: Parse): Source | undefined {
  const start = nextValue(text, 0);
  if (!/^(\{|\[\s*([[\]{"\d/]|$))/.test(text.slice(start, start + 1000))) return undefined;

  if (hasRecordPerLine(text)) return { format: "jsonl", notes: [], rows: () => rowsAt(text, linesOf(text), parse) };

  const list = text[start] === "{" ? wrappedList(text, start) : undefined;
  return {
    format: "json",
    notes: list ? [`The items are those of the list ${quoted(list.name)}.`] : [],
    rows: () => rowsAt(text, list ? childrenOf(text, list) : recordsOf(text), parse),
  };
}
