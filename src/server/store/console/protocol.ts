// What the parts of the SQL console share. console.ts starts a process for each query. That process (main.ts) reads a
// request from its standard input, runs the query through sqlite.ts or postgres.ts, and prints lines of JSON.
import type { DatabaseTarget } from "../protocol";

export const READ_ONLY_MESSAGE = "The console only reads. Begin with SELECT or WITH.";
export const VIEWS_ONLY_MESSAGE = "Only the views items, providers and runs can be read.";

export type Cell = string | number | null;

export type ConsoleRequest = { target: DatabaseTarget; query: string; maxRows: number; seconds: number };

/** A query that has passed the checks of sqlite.ts or postgres.ts. Its rows are fetched as they are iterated. */
export type OpenQuery = { columns: string[]; rows: Iterable<unknown[]> | AsyncIterable<unknown[]> };

/** One line that the query's process prints. The lines come in this order, but an error can come at any time. */
export type ConsoleLine =
  /** The process has loaded its code, and the query's time limit starts now. */
  | { begun: true }
  | { columns: string[] }
  /** There may be many of these lines. */
  | { rows: Cell[][] }
  /** The result is complete. `truncated` says whether the row limit cut it short. */
  | { truncated: boolean }
  | { error: string };
