// The messages between the web thread and a store thread.

import type { BusEvent } from "../model/bus-event";
import type { ErrorCode, FieldErrors } from "../model/errors";

/** A SQLite file, or a PostgreSQL address. */
export type Target = { file: string } | { url: string };

export type ThreadSetup = {
  role: "writer" | "reader";
  target: Target;
  /** Given to the one thread that migrates the store: the data folder, where it is backed up first. */
  migrateIn?: string;
};

/** When, and by which node, a write was asked for. */
export type Origin = { now: Date; node: number };

/** Beside the operations, a thread answers `open`, which tells whether it could, `reclaimSpace` and `close`. */
export type StoreRequest = { id: number; name: string; input?: unknown; origin?: Origin };

export type StoreFailure = { code?: ErrorCode; message: string; fields?: FieldErrors; stack?: string };

export type StoreMessage =
  { id: number; result: unknown } | { id: number; failure: StoreFailure } | { signals: BusEvent[] };

/** How many reads one thread has under way on PostgreSQL, each on a connection of its own. */
export const POSTGRES_READS = 6;

/**
 * A run's items are moved to the writer, and dropped there after their commit. Left to the garbage collector, which
 * hardly counts them, tens of megabytes would pile up in both threads.
 */
export function itemBytesIn({ input }: Pick<StoreRequest, "input">): ArrayBuffer[] {
  const items = (input as { batch?: { items?: Uint8Array<ArrayBuffer> } } | undefined)?.batch?.items;
  return items && items.byteLength === items.buffer.byteLength ? [items.buffer] : [];
}
