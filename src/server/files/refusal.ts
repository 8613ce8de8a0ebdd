import { AppError } from "../model/errors";
import type { ImportOptions } from "../model/views";

const QUOTED_LENGTH = 60;

/** A value from the file, short enough to stand in a message. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > QUOTED_LENGTH ? `${value.slice(0, QUOTED_LENGTH)}…` : value);
}

export function unreadable(message: string): AppError {
  return new AppError("invalid", message);
}

/** The cause goes out under the option's name too, so that a form can show it at the control that settles it. */
export function ambiguous(option: keyof ImportOptions, cause: string, remedy: string): AppError {
  return new AppError("invalid", `${cause} ${remedy}`, { [option]: cause });
}
