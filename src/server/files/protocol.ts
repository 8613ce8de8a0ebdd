import type { ErrorCode, FieldErrors } from "../model/errors";
import type { FileReading, ImportOptions, ImportPreview } from "../model/views";
import type { ExportJob } from "./export/read";
import type { Subscriptions } from "./opml/read";
import type { FileRange } from "./spool";

export type Results = { opml: Subscriptions; isExport: boolean; preview: ImportPreview; items: FileReading };

/** `notes` are those on the upload itself, which the report starts with. */
export type ItemsJob = ExportJob & { notes: string[] };

export type FileJob =
  | { type: "opml"; bytes: Uint8Array; options: ImportOptions }
  | { type: "isExport"; file: FileRange; options: ImportOptions }
  | ({ type: "preview" | "items" } & ItemsJob);

/**
 * `items` is serialised by V8, and holds `ExportedItem[]` if the file is an export, or else `PreparedItem[]`. `skipped`
 * counts the rows since the last batch.
 */
export type ItemBatch = { items: Uint8Array; isExport: boolean; skipped: number; percent: number };

/** The thread waits for an answer to each batch before it sends the next. */
export type FileMessage =
  | { batch: ItemBatch }
  | { result: Results[keyof Results] }
  | { refusal: { code: ErrorCode; message: string; fields?: FieldErrors } };
