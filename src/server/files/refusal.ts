// The errors that reject a whole file. A problem with a single row only skips that row: see skipped.ts.
import { AppError } from "../model/errors";
import type { ImportOptions } from "../model/views";

const MAX_QUOTED_LENGTH = 60;

/**
 * Quotes a value from the file for use in a message, shortened if it is long. Unlike `quote` in model/warnings.ts, it
 * escapes the value as JSON does, so that a tab, a line end or a quotation mark in it can be seen.
 */
export function quoted(value: string): string {
  return JSON.stringify(value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value);
}

/** Creates the error for a file that cannot be imported, whatever options are set. */
export function unreadableFile(message: string): AppError {
  return new AppError("invalid", message);
}

/**
 * Creates the error for a file that can be read only once the user sets or corrects an import option. The cause is also
 * returned as a field error under the option's name, so that a form can show it beside the control for that option.
 */
export function needsOption(option: keyof ImportOptions, cause: string, remedy: string): AppError {
  return new AppError("invalid", `${cause} ${remedy}`, { [option]: cause });
}
