// The entry point of a store thread. SQLite is synchronous, so all of it happens here and none on the web thread.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { AppError, messageOf } from "../model/errors";
import { tidyMemoryWhenIdle } from "../tidy-memory";
import type { Connection } from "./dialect";
import {
  itemBytesIn,
  POSTGRES_READS,
  type StoreFailure,
  type StoreMessage,
  type StoreRequest,
  type ThreadSetup,
} from "./protocol";
import { markAsMoved } from "./sqlite/moved";
import { Writer } from "./writer";

type Operations = Record<string, (context: never, input: never) => Promise<unknown>>;
type Perform = (request: StoreRequest) => Promise<unknown>;

const port = parentPort as MessagePort;
const send = (message: StoreMessage): void => port.postMessage(message);

const loading = (workerData.role === "reader" ? import("./reads") : import("./writes")) as Promise<Operations>;

async function migratePostgres(url: string, dataDir: string): Promise<void> {
  const { migrate } = await import("./postgres/migrate");
  await migrate(url, async (next) => (await import("./copy/to-sqlite")).backUpBeforeMigration(url, dataDir, next));
  // A data folder may still hold the SQLite store of before a move that an earlier release made, and did not record.
  markAsMoved(dataDir, (await import("./postgres/client")).nameOf(url));
}

/** Only the code of the database in use is loaded. */
async function connect({ role, target, migrateIn }: ThreadSetup): Promise<Connection> {
  if ("url" in target) {
    if (migrateIn) await migratePostgres(target.url, migrateIn);
    const { openPostgres } = await import("./postgres/open");
    return openPostgres(target.url, { purpose: role, connections: role === "writer" ? 1 : POSTGRES_READS });
  }
  if (migrateIn) (await import("./sqlite/migrate")).migrate(target.file);
  return (await import("./sqlite/open")).openSqlite(target.file, { readonly: role === "reader" });
}

async function open(setup: ThreadSetup): Promise<Perform> {
  const connection = await connect(setup);
  const operations = await loading;
  const writer = new Writer(connection, (signals) => send({ signals }));
  const perform: Perform = async ({ name, input, origin }) => {
    if (name === "open") return;
    if (name === "close") return connection.close();
    if (name === "reclaimSpace") return connection.reclaimSpace();
    const work = async (context: unknown): Promise<unknown> => operations[name]?.(context as never, input as never);
    return setup.role === "reader" ? connection.snapshot(work) : writer.write(work, origin);
  };
  return (request) => perform(request).catch((error) => Promise.reject(connection.explain(error)));
}

function failureOf(error: unknown): StoreFailure {
  if (error instanceof AppError) return { code: error.code, message: error.message, fields: error.fields };
  const message = messageOf(error).trim().split("\n").at(-1) ?? "";
  return { message, stack: (error as Error).stack };
}

let opening: Promise<Perform> | undefined;

port.on("message", (request: StoreRequest) => {
  opening ??= open(workerData).catch((error) => {
    opening = undefined;
    throw error;
  });
  void opening
    .then((perform) => perform(request))
    .then(
      (result) => send({ id: request.id, result }),
      (error) => send({ id: request.id, failure: failureOf(error) }),
    )
    .then(() => structuredClone(null, { transfer: itemBytesIn(request) }));
});
tidyMemoryWhenIdle();
