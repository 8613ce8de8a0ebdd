// Turns whatever a request throws into an error that can be shown, and that error into an HTTP response.
import { type TRPC_ERROR_CODE_KEY, TRPCError } from "@trpc/server";
import { z } from "zod";
import type { Logger } from "../log";
import { AppError, type ErrorCode, fieldErrors, invalid, messageOf } from "../model/errors";

/** The HTTP status and the tRPC code for each of the app's error codes. */
export const ERROR_STATUSES: Record<ErrorCode, { http: number; trpc: TRPC_ERROR_CODE_KEY }> = {
  invalid: { http: 400, trpc: "BAD_REQUEST" },
  unauthorized: { http: 401, trpc: "UNAUTHORIZED" },
  forbidden: { http: 403, trpc: "FORBIDDEN" },
  "not-found": { http: 404, trpc: "NOT_FOUND" },
  "wrong-method": { http: 405, trpc: "METHOD_NOT_SUPPORTED" },
  conflict: { http: 409, trpc: "CONFLICT" },
  "too-large": { http: 413, trpc: "PAYLOAD_TOO_LARGE" },
  "too-many": { http: 429, trpc: "TOO_MANY_REQUESTS" },
  internal: { http: 500, trpc: "INTERNAL_SERVER_ERROR" },
  disk: { http: 507, trpc: "SERVICE_UNAVAILABLE" },
  unavailable: { http: 503, trpc: "SERVICE_UNAVAILABLE" },
};

const ERROR_HEADERS: Partial<Record<ErrorCode, HeadersInit>> = {
  unauthorized: { "www-authenticate": "Bearer" },
  "too-many": { "retry-after": "1" },
};

/**
 * Converts anything that was thrown into an `AppError`. Unexpected errors and disk errors are logged, with the stack.
 */
export function toAppError(thrown: unknown, log: Logger): AppError {
  const error = thrown instanceof TRPCError ? (thrown.cause ?? thrown) : thrown;
  if (error instanceof AppError) {
    if (error.code === "disk") log.error({ err: error }, "A request failed");
    return error;
  }
  if (error instanceof z.ZodError) return invalid(fieldErrors(error));
  if (thrown instanceof TRPCError && thrown.code === "BAD_REQUEST") return new AppError("invalid", thrown.message);

  log.error({ err: error }, "A request failed");
  return new AppError("internal", `Something went wrong in the app: ${messageOf(error)}`);
}

/** Returns the JSON response for a request that threw `thrown`. */
export function failureResponse(thrown: unknown, log: Logger): Response {
  const { code, message, fields } = toAppError(thrown, log);
  return Response.json({ code, message, fields }, { status: ERROR_STATUSES[code].http, headers: ERROR_HEADERS[code] });
}
