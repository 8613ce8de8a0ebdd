// Every file format is first read into rows of named cells. This file defines those rows, and how a column's name is
// matched to a field of an item.
import type { Json, NewItem } from "@/core";
import { newItemSchema } from "@/core/item";
import type { SkippedLine } from "../model/views";

/** One record of a file: a CSV row or a JSON object. */
export type FileRow = {
  /** The line on which the row starts, counted from 1. */
  line: number;
  /** How much of the file has been read so far, from 0 to 1. */
  progress: number;
  cells: [name: string, value: Json][];
  /** The names of the columns whose cells were in quotes. Only set if the CSV parser was asked to track quotes. */
  quotedNames?: string[];
};

/** Reads the rows of a file whose format and layout have been detected. */
export type RowReader = {
  format: "csv" | "json" | "jsonl";
  separator?: string;
  /** Sentences for the import's report about how the layout was understood. */
  notes: string[];
  /** Starts a new pass over the file. Rows are produced one at a time, so they are never all in memory. */
  rows(): AsyncIterable<FileRow | SkippedLine> | Iterable<FileRow | SkippedLine>;
};

export type ItemField = keyof NewItem;

/** Drops case, spaces, underscores and hyphens, so that "Published At" and "published_at" compare as equal. */
export function normaliseColumnName(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

const FIELDS_BY_NAME = new Map(
  Object.keys(newItemSchema.shape).map((field) => [normaliseColumnName(field), field as ItemField]),
);

/** Returns the item field that a column with this name fills, if there is one. */
export function fieldNamed(name: string): ItemField | undefined {
  return FIELDS_BY_NAME.get(normaliseColumnName(name));
}
