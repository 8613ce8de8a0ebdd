// The messages between the web thread (store-thread.ts) and a store thread (thread-main.ts).
import type { BusEvent } from "../model/bus-event";
import type { ErrorCode, FieldErrors } from "../model/errors";

/** How many reads a reader thread runs at once on PostgreSQL, each on its own connection. */
export const POSTGRES_READS_PER_THREAD = 6;

/** The path of a SQLite file, or the URL of a PostgreSQL database. */
export type DatabaseTarget = { file: string } | { url: string };

export type ThreadSetup = {
  role: "writer" | "reader";
  target: DatabaseTarget;
  /** The data folder. It is set only for the thread that migrates the store, which first writes a backup there. */
  migrateIn?: string;
};

/** When a write was requested, and by which node. The operation reads these as `tx.now` and `tx.node`. */
export type WriteStamp = { now: Date; node: number };

export type StoreRequest = {
  id: number;
  /** The name of an operation, or one of three commands: `open` (which only connects), `reclaimSpace` and `close`. */
  name: string;
  input?: unknown;
  stamp?: WriteStamp;
};

/** An error in a form that can be sent between threads. Only an `AppError` has a `code`. */
export type StoreFailure = { code?: ErrorCode; message: string; fields?: FieldErrors; stack?: string };

/** What a store thread sends back: the outcome of a request, or the bus events of a commit. */
export type StoreMessage =
  { id: number; result: unknown } | { id: number; failure: StoreFailure } | { events: BusEvent[] };

/**
 * Returns the buffer with a request's serialised items, if it has one, as a transfer list. The web thread transfers
 * that buffer instead of copying it, and the writer thread frees it after the commit. The garbage collector hardly
 * counts such buffers, so otherwise tens of megabytes would pile up in both threads.
 */
export function itemBuffersOf({ input }: Pick<StoreRequest, "input">): ArrayBuffer[] {
  const items = (input as { batch?: { items?: Uint8Array<ArrayBuffer> } } | undefined)?.batch?.items;
  // A buffer that also holds other data must not be transferred.
  return items && items.byteLength === items.buffer.byteLength ? [items.buffer] : [];
}
