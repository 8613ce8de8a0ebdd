// The entry point of a store thread. SQLite is synchronous, so all of it happens here and none on the web thread.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { AppError, messageOf } from "../model/errors";
import type { StoreFailure, StoreMessage, StoreRequest, ThreadSetup } from "./protocol";
import * as reads from "./reads";
import { diskFailure } from "./sqlite/disk-failure";
import { migrate } from "./sqlite/migrate";
import { openSqlite } from "./sqlite/open";
import { reclaimSpace } from "./sqlite/reclaim";
import { Writer } from "./writer";
import * as writes from "./writes";

type Operations = Record<string, (context: never, input: never) => Promise<unknown>>;
type Perform = (request: StoreRequest) => Promise<unknown>;

const port = parentPort as MessagePort;
const send = (message: StoreMessage): void => port.postMessage(message);

async function open({ role, file, guest }: ThreadSetup): Promise<Perform> {
  if (role === "writer" && !guest) migrate(file);
  const connection = await openSqlite(file, { readonly: role === "reader" });
  const writer = new Writer(connection, (signals) => send({ signals }));
  return async ({ name, input, now }) => {
    if (name === "open") return;
    if (name === "close") return connection.close();
    if (name === "reclaimSpace") return reclaimSpace(file);
    if (role === "reader") return (reads as Operations)[name]?.(connection.db as never, input as never);
    return writer.write(async (tx) => (writes as Operations)[name]?.(tx as never, input as never), now);
  };
}

function failureOf(thrown: unknown): StoreFailure {
  const error = thrown instanceof AppError ? thrown : (diskFailure(thrown) ?? thrown);
  if (error instanceof AppError) return { code: error.code, message: error.message, fields: error.fields };
  const message = messageOf(error).trim().split("\n").at(-1) ?? "";
  return { message, stack: (error as Error).stack };
}

let opening: Promise<Perform> | undefined;

port.on("message", (request: StoreRequest) => {
  opening ??= open(workerData);
  opening
    .then((perform) => perform(request))
    .then(
      (result) => send({ id: request.id, result }),
      (error) => send({ id: request.id, failure: failureOf(error) }),
    );
});
