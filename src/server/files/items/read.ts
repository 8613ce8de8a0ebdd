import { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import type { FileReading, ImportOptions } from "../../model/views";
import { csvSource } from "../csv/source";
import { decodeFile, unfenced } from "../decode";
import { jsonSource } from "../json/source";
import { unreadable } from "../refusal";
import { noteSkipped } from "../skipped";
import { Columns, describeInvalidRow } from "./columns";
import type { Row, Source } from "./source";

/** `reading` is complete once `items` has been gone through. */
export type ItemFile = { reading: FileReading; items: AsyncIterable<{ item: PreparedItem; done: number }> };

async function sourceOf(text: string, options: ImportOptions): Promise<Source> {
  if (/^\s*<[?!a-z]/i.test(text))
    throw unreadable("The file is XML or HTML, not CSV, JSON or JSON Lines. A list of feeds is imported as OPML.");
  return jsonSource(text) ?? csvSource(text, options);
}

async function* itemsOf(source: Source, columns: Columns, reading: FileReading): ItemFile["items"] {
  const intake = new Intake({ origin: "imported" });
  const lineOfKey = new Map<string, number>();

  function prepare(row: Row): PreparedItem | string {
    const read = columns.read(row);
    if ("cause" in read) return read.cause;
    const result = intake.take(read.item);
    if ("errors" in result) return describeInvalidRow(result.errors);
    const { item, received } = result;
    const earlier = lineOfKey.get(item.key);
    if (earlier) {
      if (received.key) return `It has the same key as line ${earlier}.`;
      return `It has the same ${item.url ? "url" : "content"} as line ${earlier}. Add a key column to keep both.`;
    }
    lineOfKey.set(item.key, row.line);
    return item;
  }

  for await (const row of source.rows()) {
    if ("cause" in row) {
      noteSkipped(reading, row);
      continue;
    }
    const item = prepare(row);
    if (typeof item === "string") noteSkipped(reading, { line: row.line, cause: item });
    else {
      reading.total++;
      yield { item, done: row.done };
    }
  }
}

/** Goes through the whole file once, so that whatever would refuse it does so before the first item is given. */
export async function openItemFile(bytes: Uint8Array, options: ImportOptions): Promise<ItemFile> {
  const { text, encoding } = decodeFile(bytes, options.encoding);
  const source = await sourceOf(unfenced(text), options);
  const { format, separator } = source;
  const columns = new Columns(format, options);
  for await (const row of source.rows()) if ("cells" in row) columns.see(row);
  const notes = [...source.notes, ...columns.settle()];
  const reading = {
    format,
    encoding,
    separator,
    isExport: false,
    columns: columns.mapping,
    notes,
    total: 0,
    skipped: 0,
    problems: [],
  };
  return { reading, items: itemsOf(source, columns, reading) };
}
