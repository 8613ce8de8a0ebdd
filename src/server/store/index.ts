import { join } from "node:path";
import type { BusEvent } from "../model/bus-event";
import { AppError } from "../model/errors";
import { SqlConsole } from "./console/console";
import type { JobOptions } from "./postgres/jobs";
import { POSTGRES_READS, type Target } from "./protocol";
import { Readers } from "./readers";
import type * as reads from "./reads";
import { newNodeId, type Session } from "./session";
import { DATABASE_FILE, existingDatabase } from "./sqlite/file";
import { lockFolder } from "./sqlite/lock";
import { movedStoreWarning } from "./sqlite/moved";
import { StoreThread } from "./store-thread";
import type * as writes from "./writes";

export type { Position } from "./dialect";
export type { PageRequest } from "./paging";
export type { DisplayRecord, DueProvider, LoggedEvents, ProviderRecord, Registration } from "./reads";
export type { ItemFilter } from "./reads/selection";
export type { Session } from "./session";
export type {
  BatchWrite,
  DeliveryBatch,
  DisplayChanges,
  PlannedRun,
  ProviderFields,
  RunCompletion,
  StartedRun,
} from "./writes";

/** The operations as their callers see them: without the first parameter, which the store's thread supplies. */
type Remote<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends (context: never, ...input: infer Input) => infer Result
    ? (...input: Input) => Result
    : never;
};

/** Starts taking queued runs, and gives the way to stop. */
export type ServeJobs = (options: JobOptions) => Promise<() => Promise<void>>;

export type Store = {
  read: Remote<typeof reads>;
  /** Each resolves once it has committed. */
  write: Remote<typeof writes>;
  console: SqlConsole;
  /** Makes this process a node: it hears signals, and what it claims is that node's. */
  join(): Promise<Session>;
  /** The latest session. */
  session?: Session;
  /** Whether other nodes may be using it too. */
  shared: boolean;
  /** The job queue of a shared store. */
  serveJobs?: ServeJobs;
  /** Gives a little free space back to the disk, and says whether there is more. */
  reclaimSpace(): Promise<boolean>;
  close(): Promise<void>;
};

type StoreOptions = {
  dataDir: string;
  databaseUrl?: string;
  /** For a command that works beside the app: it claims nothing, and neither makes nor migrates a store. */
  guest?: boolean;
  now(): Date;
  onBusEvent(signal: BusEvent): void;
};

function remote<Operations extends object>(call: (name: string, input: unknown) => Promise<unknown>): Operations {
  return new Proxy({} as Operations, { get: (_, name: string) => (input: unknown) => call(name, input) });
}

/** Applies migrations, and starts one thread that writes and one that reads. */
export async function openStore(options: StoreOptions): Promise<Store> {
  const { dataDir, databaseUrl: url, guest, now, onBusEvent } = options;
  const target: Target = url ? { url } : { file: guest ? existingDatabase(dataDir) : join(dataDir, DATABASE_FILE) };
  const moved = movedStoreWarning(options);
  if (moved) console.error(moved);
  // A SQLite store has one node, which claims its folder.
  const unlock = url || guest ? undefined : lockFolder(dataDir);
  const writer = new StoreThread({ role: "writer", target, migrateIn: guest ? undefined : dataDir }, onBusEvent);
  const readers = new Readers({ role: "reader", target }, url ? POSTGRES_READS : 1);

  async function write(name: string, input: unknown): Promise<unknown> {
    const { session } = store;
    return writer.call({ name, input, origin: { now: now(), node: session?.node ?? 0 } }).catch((error) => {
      // It may have committed, and left this node with work that it knows nothing of. A new session owns none.
      if (error instanceof AppError && error.code === "unavailable") session?.giveUp(error);
      throw error;
    });
  }

  function onSilence(): void {
    for (const threads of [writer, readers]) threads.abandon("PostgreSQL does not answer");
  }

  const store: Store = {
    read: remote((name, input) => readers.call(name, input)),
    write: remote(write),
    console: new SqlConsole(target),
    async join(): Promise<Session> {
      store.session = url
        ? await (await import("./postgres/session")).openSession(url, { onBusEvent, onSilence })
        : { node: newNodeId(), lost: new AbortController().signal, giveUp: () => {}, close: () => {} };
      return store.session;
    },
    shared: Boolean(url),
    serveJobs: url ? async (jobs) => (await import("./postgres/jobs")).serveJobs(url, jobs) : undefined,
    reclaimSpace: () => writer.call({ name: "reclaimSpace" }) as Promise<boolean>,
    async close(): Promise<void> {
      store.console.stop();
      // The last connection to close folds the write-ahead log into the database, and only a writer can.
      await readers.close();
      await writer.close();
      unlock?.();
    },
  };

  try {
    await writer.call({ name: "open" });
    await readers.call("open");
  } catch (error) {
    await store.close();
    throw error;
  }
  return store;
}
