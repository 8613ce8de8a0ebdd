// What goes wrong in a file: errors that reject all of it, and problems with one row, which only skip that row.
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { ImportOptions, Skipped, SkippedLine } from "../model/views";

const MAX_QUOTED_LENGTH = 60;

/**
 * Quotes a value from the file for use in a message, shortened if it is long. Unlike `quote` in model/warnings.ts, it
 * escapes the value as JSON does, so that a tab, a line end or a quotation mark in it can be seen.
 */
export function quoteEscaped(value: string): string {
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

/** Records a skipped row in an import's report. Every row is counted, but only the first ones are listed. */
export function recordSkipped(report: Skipped, problem: SkippedLine): void {
  if (report.skipped < LIMITS.problemsListed) report.problems.push(problem);
  report.skipped++;
}
