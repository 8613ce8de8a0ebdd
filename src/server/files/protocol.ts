// The jobs and messages between the web thread (read-in-thread.ts) and a thread that reads a file (thread.ts).
import type { ErrorCode, FieldErrors } from "../model/errors";
import type { FileReading, ImportOptions, ImportPreview } from "../model/views";
import type { ExportJob } from "./export/read";
import type { OpmlFeeds } from "./opml";
import type { FileRange } from "./spool";

/** The result of each type of job. */
export type FileJobResults = { opml: OpmlFeeds; isExport: boolean; preview: ImportPreview; items: FileReading };

export type ItemsJob = ExportJob & {
  /** Notes about the upload itself. They come first in the import's report. */
  notes: string[];
};

export type FileJob =
  | { type: "opml"; bytes: Uint8Array; options: ImportOptions }
  | { type: "isExport"; file: FileRange; options: ImportOptions }
  | ({ type: "preview" | "items" } & ItemsJob);

export type ItemBatch = {
  /** Serialised with `v8.serialize`. It holds `ExportedItem[]` if the file is an export, and else `PreparedItem[]`. */
  items: Uint8Array;
  isExport: boolean;
  /** The number of rows that were skipped since the previous batch. */
  skipped: number;
  percent: number;
};

/** A message from the file thread. After it sends a batch, the thread waits for a reply before it sends the next. */
export type FileMessage =
  | { batch: ItemBatch }
  | { result: FileJobResults[keyof FileJobResults] }
  | { error: { code: ErrorCode; message: string; fields?: FieldErrors } };
