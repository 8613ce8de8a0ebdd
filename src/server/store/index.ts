// The store as the rest of the server uses it. `store.read.x(input)` and `store.write.x(input)` send a message to a
// store thread, which calls the function `x` that reads/index.ts or writes/index.ts exports.
import { join } from "node:path";
import type { BusEvent } from "../model/bus-event";
import { AppError } from "../model/errors";
import { SqlConsole } from "./console/console";
import type { JobOptions } from "./postgres/jobs";
import { type DatabaseTarget, POSTGRES_READS_PER_THREAD } from "./protocol";
import { ReaderPool } from "./readers";
import type * as reads from "./reads";
import { localSession, type Session } from "./session";
import { lockFolder } from "./sqlite/connect";
import { DATABASE_FILE, existingDatabase, movedStoreWarning } from "./sqlite/file";
import { StoreThread } from "./store-thread";
import type * as writes from "./writes";

export type { Position } from "./condition";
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

/** The operations as their callers see them: without the `db` or `tx` parameter, which the store thread supplies. */
type Remote<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends (dbOrTx: never, ...input: infer Input) => infer Result
    ? (...input: Input) => Result
    : never;
};

/** Starts taking queued runs from the job queue. Returns a function that stops taking them. */
export type ServeJobs = (options: JobOptions) => Promise<() => Promise<void>>;

export type Store = {
  read: Remote<typeof reads>;
  /** A write resolves only after its transaction has committed. */
  write: Remote<typeof writes>;
  console: SqlConsole;
  /**
   * Starts a session, which makes this process a node. From then on the process receives the bus events of all nodes,
   * and the runs and displays that it claims are recorded under the session's node id.
   */
  startSession(): Promise<Session>;
  /** The session that `startSession` started most recently. */
  session?: Session;
  /** Whether other nodes may be using this store too, which is the case on PostgreSQL. */
  shared: boolean;
  /** Only a shared store has a job queue. */
  serveJobs?: ServeJobs;
  /** Returns some of the database's free space to the file system. Resolves to true if there is more to return. */
  reclaimSpace(): Promise<boolean>;
  close(): Promise<void>;
};

type StoreOptions = {
  dataDir: string;
  databaseUrl?: string;
  /** Set by a command that may run while the app does. A guest does not lock, create or migrate the store. */
  guest?: boolean;
  now(): Date;
  onBusEvent(event: BusEvent): void;
};

function targetOf({ dataDir, databaseUrl, guest }: StoreOptions): DatabaseTarget {
  if (databaseUrl) return { url: databaseUrl };
  return { file: guest ? existingDatabase(dataDir) : join(dataDir, DATABASE_FILE) };
}

/** Returns an object on which `object.name(input)` calls `call("name", input)`, for any name. */
function remote<Operations extends object>(call: (name: string, input: unknown) => Promise<unknown>): Operations {
  return new Proxy({} as Operations, { get: (_, name: string) => (input: unknown) => call(name, input) });
}

/** Starts the writer thread, which applies any pending migrations, and the first reader thread. */
export async function openStore(options: StoreOptions): Promise<Store> {
  const { dataDir, databaseUrl: url, guest, now, onBusEvent } = options;
  const target = targetOf(options);
  const movedWarning = movedStoreWarning(options);
  if (movedWarning) console.error(movedWarning);
  // Only one instance of the app may use a SQLite store, so that instance locks the data folder.
  const unlock = url || guest ? undefined : lockFolder(dataDir);
  const writer = new StoreThread({ role: "writer", target, migrateIn: guest ? undefined : dataDir }, onBusEvent);
  const readers = new ReaderPool({ role: "reader", target }, url ? POSTGRES_READS_PER_THREAD : 1);

  async function write(name: string, input: unknown): Promise<unknown> {
    const { session } = store;
    const stamp = { now: now(), node: session?.node ?? 0 };
    return writer.call({ name, input, stamp }).catch((error) => {
      // The write may have committed although its answer was lost, so this node may own a run or a display without
      // knowing it. The session is therefore ended. That frees such work, and the next session starts out owning
      // nothing.
      if (error instanceof AppError && error.code === "unavailable") session?.abort(error);
      throw error;
    });
  }

  function onUnresponsive(): void {
    writer.terminate("PostgreSQL does not answer");
    readers.terminate("PostgreSQL does not answer");
  }

  async function openSession(): Promise<Session> {
    if (!url) return localSession();
    const { openPostgresSession } = await import("./postgres/session");
    return openPostgresSession(url, { onBusEvent, onUnresponsive });
  }

  const store: Store = {
    read: remote((name, input) => readers.call(name, input)),
    write: remote(write),
    console: new SqlConsole(target),
    async startSession(): Promise<Session> {
      store.session = await openSession();
      return store.session;
    },
    shared: Boolean(url),
    serveJobs: url ? async (jobOptions) => (await import("./postgres/jobs")).serveJobs(url, jobOptions) : undefined,
    reclaimSpace: () => writer.call({ name: "reclaimSpace" }) as Promise<boolean>,
    async close(): Promise<void> {
      store.console.stop();
      // The writer closes last. SQLite's last connection merges the write-ahead log into the database file as it
      // closes, and a read-only connection cannot do that.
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
