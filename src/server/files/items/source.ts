import type { Json } from "@/core";
import type { SkippedLine } from "../../model/views";

/** One record of a file, by column name. `done` is the share of the file that has been read, from 0 to 1. */
export type Row = {
  line: number;
  done: number;
  cells: [name: string, value: Json][];
  /** The columns whose cells were in quotes, if the reader of a CSV file was asked to note that. */
  quotedNames?: string[];
};

/** A file whose layout is known. Its rows can be gone through more than once, and are never all in memory. */
export type Source = {
  format: "csv" | "json" | "jsonl";
  separator?: string;
  notes: string[];
  rows(): AsyncIterable<Row | SkippedLine> | Iterable<Row | SkippedLine>;
};
