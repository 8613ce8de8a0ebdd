import { TRPCClientError } from "@trpc/client";

/** An error message for each invalid field, keyed by the field's dotted path, such as `config.url`. */
export type FieldErrors = Record<string, string>;

/** Returns the server's error code, such as `NOT_FOUND`, or undefined if the server did not answer. */
export function failureCode(error: unknown): string | undefined {
  return error instanceof TRPCClientError ? error.data?.code : undefined;
}

export function failureMessage(error: unknown): string {
  if (error instanceof TRPCClientError && !error.data) return "The server did not answer. Check that it is running.";
  return error instanceof Error ? error.message : "Something went wrong.";
}

export function fieldErrors(error: unknown): FieldErrors {
  return (error instanceof TRPCClientError && error.data?.fields) || {};
}
