import type { z } from "zod";

export type ErrorCode =
  | "invalid"
  | "unauthorized"
  | "forbidden"
  | "not-found"
  | "wrong-method"
  | "conflict"
  | "disk"
  | "internal"
  | "too-large"
  | "too-many"
  | "unavailable";

/** What is wrong with each invalid field, by the field's dotted path, such as `config.url`. */
export type FieldErrors = Record<string, string>;

/** A failure whose message is meant for the owner: what happened, to what, and what to do. */
export class AppError extends Error {
  override readonly name = "AppError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly fields?: FieldErrors,
  ) {
    super(message);
  }
}

export function notFound(thing: string, id: number | string): AppError {
  return new AppError("not-found", `There is no ${thing} ${JSON.stringify(id)}.`);
}

/** Joins the first few field errors into one message. */
export function describeFields(fields: FieldErrors): string {
  const entries = Object.entries(fields);
  const shown = entries.slice(0, 5).map(([path, cause]) => (path ? `${path}: ${cause}` : cause));
  if (entries.length > shown.length) shown.push(`and ${entries.length - shown.length} more`);
  return shown.join("; ");
}

export function invalid(fields: FieldErrors): AppError {
  return new AppError("invalid", describeFields(fields), fields);
}

/**
 * Converts a zod error, keeping the first issue for each field and shortening zod's wording, for example to "is
 * required". The paths start with `prefix`.
 */
export function fieldErrors(error: Pick<z.ZodError, "issues">, ...prefix: (string | number)[]): FieldErrors {
  const fields: FieldErrors = {};
  for (const { path, message } of error.issues) {
    const missing = /^Invalid input: expected \w+, received undefined$/.test(message);
    fields[[...prefix, ...path.map(String)].join(".")] ??= missing
      ? "is required"
      : message.replace(/^Invalid input: /, "");
  }
  return fields;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
