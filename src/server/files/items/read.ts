// Reads items from any CSV, JSON or JSON Lines file. The app's own exports are read by ../export instead.
import { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import type { FileReading, ImportOptions } from "../../model/views";
import { csvRowReader } from "../csv/rows";
import { decodeFile, withoutCodeFence } from "../decode";
import { recordSkipped, unreadableFile } from "../errors";
import { jsonRowReader } from "../json-rows";
import type { FileRow, RowReader } from "../rows";
import { describeInvalidRow, ItemColumns } from "./columns";

export type ItemFile = {
  /** The report on the file. Its counts and problems are filled in while `items` is being iterated. */
  reading: FileReading;
  /** `progress` is how much of the file has been read, from 0 to 1. */
  items: AsyncIterable<{ item: PreparedItem; progress: number }>;
};

async function detectFormat(text: string, options: ImportOptions): Promise<RowReader> {
  if (/^\s*<[?!a-z]/i.test(text))
    throw unreadableFile("The file is XML or HTML, not CSV, JSON or JSON Lines. A list of feeds is imported as OPML.");
  return jsonRowReader(text) ?? csvRowReader(text, options);
}

async function* readItems(reader: RowReader, columns: ItemColumns, reading: FileReading): ItemFile["items"] {
  const intake = new Intake({ origin: "imported" });
  const lineByKey = new Map<string, number>();

  function prepare(row: FileRow): { item: PreparedItem } | { cause: string } {
    const fields = columns.read(row);
    if ("cause" in fields) return fields;
    const result = intake.take(fields.item);
    if ("errors" in result) return { cause: describeInvalidRow(result.errors) };

    const { item, received } = result;
    const earlierLine = lineByKey.get(item.key);
    if (earlierLine) {
      if (received.key) return { cause: `It has the same key as line ${earlierLine}.` };
      const keySource = item.url ? "url" : "content";
      return { cause: `It has the same ${keySource} as line ${earlierLine}. Add a key column to keep both.` };
    }
    lineByKey.set(item.key, row.line);
    return { item };
  }

  for await (const row of reader.rows()) {
    if ("cause" in row) {
      recordSkipped(reading, row);
      continue;
    }
    const prepared = prepare(row);
    if ("cause" in prepared) {
      recordSkipped(reading, { line: row.line, cause: prepared.cause });
      continue;
    }
    reading.total++;
    yield { item: prepared.item, progress: row.progress };
  }
}

/**
 * Opens a file for import. It first makes a complete pass over the rows to learn what each column holds, so any error
 * that rejects the whole file is thrown before the first item is produced.
 */
export async function openItemFile(bytes: Uint8Array, options: ImportOptions): Promise<ItemFile> {
  const { text, encoding } = decodeFile(bytes, options.encoding);
  const reader = await detectFormat(withoutCodeFence(text), options);
  const { format, separator } = reader;

  const columns = new ItemColumns(format, options);
  for await (const row of reader.rows()) {
    if ("cells" in row) columns.observe(row);
  }
  const notes = [...reader.notes, ...columns.finishObserving()];

  const reading = {
    format,
    encoding,
    separator,
    isExport: false,
    columns: columns.targets,
    notes,
    total: 0,
    skipped: 0,
    problems: [],
  };
  return { reading, items: readItems(reader, columns, reading) };
}
