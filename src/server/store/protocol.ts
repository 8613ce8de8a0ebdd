// The messages between the web thread and a store thread.
import type { ErrorCode, FieldErrors } from "../model/errors";
import type { Signal } from "../model/signals";

export type ThreadSetup = { role: "writer" | "reader"; file: string; guest?: boolean };

/** Beside the operations, a thread answers `open`, which tells whether it could, `reclaimSpace` and `close`. */
export type StoreRequest = { id: number; name: string; input: unknown; now: Date };

export type StoreFailure = { code?: ErrorCode; message: string; fields?: FieldErrors; stack?: string };

export type StoreMessage =
  { id: number; result: unknown } | { id: number; failure: StoreFailure } | { signals: Signal[] };
