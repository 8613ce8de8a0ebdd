import { existsSync } from "node:fs";
import { join } from "node:path";
import { AppError } from "../model/errors";
import type { Signal } from "../model/signals";
import { SqlConsole } from "./console/console";
import type * as reads from "./reads";
import { lockFolder } from "./sqlite/lock";
import { StoreThread } from "./store-thread";
import type * as writes from "./writes";

export type { Position } from "./dialect";
export type { PageRequest } from "./paging";
export type { DisplayRecord, DueProvider, LoggedEvents, ProviderRecord, Registration } from "./reads";
export type { ItemFilter } from "./reads/selection";
export type { Batch, DisplayChanges, Due, Harvest, ProviderFields, RunEnding, StartedRun } from "./writes";

/** The operations as their callers see them: without the first parameter, which the store's thread supplies. */
type Remote<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends (context: never, ...input: infer Input) => infer Result
    ? (...input: Input) => Result
    : never;
};

export type Store = {
  read: Remote<typeof reads>;
  /** Each resolves once it has committed. */
  write: Remote<typeof writes>;
  console: SqlConsole;
  /** Gives a little free space back to the disk, and says whether there is more. */
  reclaimSpace(): Promise<boolean>;
  close(): Promise<void>;
};

type StoreOptions = {
  dataDir: string;
  /** For a command that works beside the app: it claims nothing, and neither makes nor migrates a store. */
  guest?: boolean;
  now(): Date;
  onSignal(signal: Signal): void;
};

export const DATABASE_FILE = "infoagg.db";

/** Claims the data folder, applies migrations, and starts one thread that writes and one that reads. */
export async function openStore({ dataDir, guest, now, onSignal }: StoreOptions): Promise<Store> {
  const file = join(dataDir, DATABASE_FILE);
  if (guest && !existsSync(file))
    throw new AppError("unavailable", `There is no store in ${dataDir}. Set INFOAGG_DATA_DIR to the app's folder.`);
  const unlock = guest ? undefined : lockFolder(dataDir);
  const writer = new StoreThread({ role: "writer", file, guest }, onSignal);
  const reader = new StoreThread({ role: "reader", file }, onSignal);

  const console = new SqlConsole(file);

  async function close(): Promise<void> {
    console.stop();
    // The last connection to close folds the write-ahead log into the database, and only a writer can.
    await reader.close();
    await writer.close();
    unlock?.();
  }

  try {
    // The reader's code loads while the writer migrates.
    reader.start();
    await writer.call("open");
    await reader.call("open");
  } catch (error) {
    await close();
    throw error;
  }
  const remote = <Operations extends object>(thread: StoreThread): Operations =>
    new Proxy({} as Operations, { get: (_, name: string) => (input: unknown) => thread.call(name, input, now()) });
  return {
    read: remote(reader),
    write: remote(writer),
    console,
    reclaimSpace: () => writer.call("reclaimSpace") as Promise<boolean>,
    close,
  };
}
