import { goToLogin } from "../api/client";
import type { FieldErrors } from "../api/failure";

/**
 * The server rejected a file. If choosing a reading option, such as `dateOrder`, would resolve the problem, `fields`
 * has a message under that option's name.
 */
class UploadError extends Error {
  constructor(
    message: string,
    readonly fields: FieldErrors = {},
  ) {
    super(message);
  }
}

type Upload = { file: File; query: Record<string, string | number | boolean | undefined>; signal?: AbortSignal };

/** Posts a file as the body of a REST request, because tRPC cannot carry files. */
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
  // An error response from a reverse proxy may not be JSON.
  const failure = await response
    .json()
    .catch(() => ({ message: `The server responded with status ${response.status}.` }));
  throw new UploadError(failure.message, failure.fields);
}

/** Returns a message for each option that the user must choose before the server can read the file. */
export function ambiguitiesIn(error: unknown): FieldErrors {
  return error instanceof UploadError ? error.fields : {};
}
