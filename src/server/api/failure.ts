import { type TRPC_ERROR_CODE_KEY, TRPCError } from "@trpc/server";
import { z } from "zod";
import type { Logger } from "../log";
import { AppError, type ErrorCode, fieldErrors, invalid, messageOf } from "../model/errors";

export const CODES: Record<ErrorCode, { status: number; trpc: TRPC_ERROR_CODE_KEY }> = {
  invalid: { status: 400, trpc: "BAD_REQUEST" },
  unauthorized: { status: 401, trpc: "UNAUTHORIZED" },
  forbidden: { status: 403, trpc: "FORBIDDEN" },
  "not-found": { status: 404, trpc: "NOT_FOUND" },
  "wrong-method": { status: 405, trpc: "METHOD_NOT_SUPPORTED" },
  conflict: { status: 409, trpc: "CONFLICT" },
  "too-large": { status: 413, trpc: "PAYLOAD_TOO_LARGE" },
  "too-many": { status: 429, trpc: "TOO_MANY_REQUESTS" },
  internal: { status: 500, trpc: "INTERNAL_SERVER_ERROR" },
  disk: { status: 507, trpc: "SERVICE_UNAVAILABLE" },
  unavailable: { status: 503, trpc: "SERVICE_UNAVAILABLE" },
};

const HEADERS: Partial<Record<ErrorCode, HeadersInit>> = {
  unauthorized: { "www-authenticate": "Bearer" },
  "too-many": { "retry-after": "1" },
};

/** Any error as one that can be shown. What nobody foresaw is logged, with its stack. */
export function appErrorOf(thrown: unknown, log: Logger): AppError {
  const error = thrown instanceof TRPCError ? (thrown.cause ?? thrown) : thrown;
  if (error instanceof AppError && error.code === "disk") log.error({ err: error }, "A request failed");
  if (error instanceof AppError) return error;
  if (error instanceof z.ZodError) return invalid(fieldErrors(error));
  if (thrown instanceof TRPCError && thrown.code === "BAD_REQUEST") return new AppError("invalid", thrown.message);
  log.error({ err: error }, "A request failed");
  return new AppError("internal", `Something went wrong in the app: ${messageOf(error)}`);
}

export function failureResponse({ code, message, fields }: AppError): Response {
  return Response.json({ code, message, fields }, { status: CODES[code].status, headers: HEADERS[code] });
}
