import type { Target } from "../protocol";

export type Cell = string | number | null;

export type ConsoleRequest = { target: Target; query: string; maxRows: number; seconds: number };

/** A query that has passed its database's guard, and begun. */
export type Result = { columns: string[]; rows: Iterable<unknown[]> | AsyncIterable<unknown[]> };

export const ONLY_READS = "The console only reads. Begin with SELECT or WITH.";
export const OUT_OF_REACH = "Only the views items, providers and runs can be read.";

/** One line of what the console's process prints: that the query's time runs, the columns, rows, an error or the end. */
export type ConsoleLine =
  { begun: true } | { columns: string[] } | { rows: Cell[][] } | { error: string } | { truncated: boolean };
