import type { ServerResponse } from "node:http";

const STALLED_MS = 5 * 60_000;

/**
 * A client that has taken no byte for this long is dropped, or it would hold a stream's place and its last page of
 * events for ever. It resumes from its cursor. An answer that is only slow in coming is left alone.
 */
export function dropIfStalled(response: ServerResponse, afterMs: number = STALLED_MS): void {
  response.setTimeout(afterMs, () => response.socket?.writableLength && response.destroy());
}
