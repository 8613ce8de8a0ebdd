export type Cell = string | number | null;

export type ConsoleRequest = { file: string; query: string; maxRows: number };

/** One line of what the console's process prints: the columns, then rows, then an error or the end. */
export type ConsoleLine = { columns: string[] } | { rows: Cell[][] } | { error: string } | { truncated: boolean };
