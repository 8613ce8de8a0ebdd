import type { FieldErrors } from "../model/errors";
import type { FileReading, ImportOptions, ImportPreview } from "../model/views";
import type { Subscriptions } from "./opml/read";

export type Results = { opml: Subscriptions; preview: ImportPreview; items: FileReading };

export type FileJob<Type = keyof Results> = { type: Type; bytes: Uint8Array; options: ImportOptions };

/** `items` is `PreparedItem[]`, serialised by V8. `skipped` counts the rows since the last batch. */
export type ItemBatch = { items: Uint8Array; skipped: number; percent: number };

/** The thread waits for an answer to each batch before it sends the next. */
export type FileMessage =
  { batch: ItemBatch } | { result: Results[keyof Results] } | { refusal: { message: string; fields?: FieldErrors } };
