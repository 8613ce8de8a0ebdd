import { goToLogin } from "../api/client";
import type { FieldErrors } from "../api/failure";

/** `fields` holds the cause under the name of the option that would settle it. */
class UploadError extends Error {
  constructor(
    message: string,
    readonly fields: FieldErrors = {},
  ) {
    super(message);
  }
}

type Upload = { file: File; query: Record<string, string | number | boolean | undefined>; signal?: AbortSignal };

/** A file goes as a request's body, which tRPC cannot carry. */
export async function sendFile<Result>(path: string, { file, query, signal }: Upload): Promise<Result> {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  const response = await fetch(`/api/v1${path}?${new URLSearchParams(given)}`, {
    method: "POST",
    body: file,
    signal,
  }).catch(() => {
    throw new Error(`${file.name} could not be sent. Check that the server is running, and choose the file again.`);
  });
  if (response.status === 401) goToLogin();
  if (response.ok) return response.json();
  // A proxy's refusal is not JSON.
  const failure = await response.json().catch(() => ({ message: `The server answered ${response.status}.` }));
  throw new UploadError(failure.message, failure.fields);
}

export function ambiguitiesIn(error: unknown): FieldErrors {
  return error instanceof UploadError ? error.fields : {};
}
