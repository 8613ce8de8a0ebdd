import type { AppError } from "../../model/errors";
import { CODES } from "../failure";

/** A failure with one of ntfy's own codes, whose first three digits are the HTTP status. */
export class NtfyError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export function ntfyErrorOf({ code, message }: AppError): NtfyError {
  return new NtfyError(code === "too-large" ? 41303 : CODES[code].status * 100 + 1, message);
}

export function ntfyFailureResponse({ code, message }: NtfyError): Response {
  const http = Math.floor(code / 100);
  return Response.json({ code, http, error: message, message }, { status: http });
}
