// The entry point of a store thread, which is either the writer or a reader. SQLite's calls are synchronous, so they
// are all made in these threads, where they cannot block the web thread.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { AppError, messageOf } from "../model/errors";
import { tidyMemoryWhenIdle } from "../tidy-memory";
import type { Connection } from "./db";
import {
  itemBuffersOf,
  POSTGRES_READS_PER_THREAD,
  type StoreFailure,
  type StoreMessage,
  type StoreRequest,
  type ThreadSetup,
} from "./protocol";
import { markAsMoved } from "./sqlite/file";
import { Writer } from "./writer";

type Operations = Record<string, (dbOrTx: never, input: never) => Promise<unknown>>;
type RequestHandler = (request: StoreRequest) => Promise<unknown>;

const port = parentPort as MessagePort;
const send = (message: StoreMessage): void => port.postMessage(message);

// Loading starts at once, before the first request arrives.
const loadingOperations = (
  workerData.role === "reader" ? import("./reads") : import("./writes")
) as Promise<Operations>;

async function migratePostgres(url: string, dataDir: string): Promise<void> {
  const { migrate } = await import("./postgres/migrate");
  await migrate(url, async (nextMigration) => {
    const { backUpBeforeMigration } = await import("./copy/to-sqlite");
    await backUpBeforeMigration(url, dataDir, nextMigration);
  });
  // Any SQLite database in the data folder is outdated, since the app runs on PostgreSQL. It is marked as moved here
  // too, because a move that an earlier release made left no such mark.
  const { describeDatabase } = await import("./postgres/client");
  markAsMoved(dataDir, describeDatabase(url));
}

/** Opens the database, after migrating it if `migrateIn` is set. Loads only the driver that is needed. */
async function connect({ role, target, migrateIn }: ThreadSetup): Promise<Connection> {
  if ("url" in target) {
    if (migrateIn) await migratePostgres(target.url, migrateIn);
    const { openPostgres } = await import("./postgres/open");
    return openPostgres(target.url, { purpose: role, connections: role === "writer" ? 1 : POSTGRES_READS_PER_THREAD });
  }
  if (migrateIn) {
    const { migrate } = await import("./sqlite/migrate");
    migrate(target.file);
  }
  const { openSqlite } = await import("./sqlite/open");
  return openSqlite(target.file, { readonly: role === "reader" });
}

async function open(setup: ThreadSetup): Promise<RequestHandler> {
  const connection = await connect(setup);
  const operations = await loadingOperations;
  const writer = new Writer(connection, (events) => send({ events }));
  const handle: RequestHandler = async ({ name, input, stamp }) => {
    if (name === "open") return;
    if (name === "close") return connection.close();
    if (name === "reclaimSpace") return connection.reclaimSpace();
    const work = async (dbOrTx: unknown): Promise<unknown> => operations[name]?.(dbOrTx as never, input as never);
    return setup.role === "reader" ? connection.snapshot(work) : writer.write(work, stamp);
  };
  return (request) => handle(request).catch((error) => Promise.reject(connection.translateError(error)));
}

function toFailure(error: unknown): StoreFailure {
  if (error instanceof AppError) return { code: error.code, message: error.message, fields: error.fields };
  // Prisma's messages are several lines long, and the last line has the cause.
  const message = messageOf(error).trim().split("\n").at(-1) ?? "";
  return { message, stack: (error as Error).stack };
}

/** Frees the buffers' memory at once, by transferring them to a clone that is thrown away. */
function freeBuffers(buffers: ArrayBuffer[]): void {
  structuredClone(null, { transfer: buffers });
}

let opening: Promise<RequestHandler> | undefined;

port.on("message", (request: StoreRequest) => {
  // The first request opens the database. If that fails, the next request tries again.
  opening ??= open(workerData).catch((error) => {
    opening = undefined;
    throw error;
  });
  void opening
    .then((handle) => handle(request))
    .then(
      (result) => send({ id: request.id, result }),
      (error) => send({ id: request.id, failure: toFailure(error) }),
    )
    .then(() => freeBuffers(itemBuffersOf(request)));
});
tidyMemoryWhenIdle();
