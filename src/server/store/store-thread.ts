import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import type { BusEvent } from "../model/bus-event";
import { AppError } from "../model/errors";
import { DIST } from "../paths";
import { DELAY_OPTIMISATION_FLAGS, NO_WASM_OPTIMISATION_FLAGS } from "../v8-flags";
import { itemBuffersOf, type StoreFailure, type StoreMessage, type StoreRequest, type ThreadSetup } from "./protocol";

// V8 flags apply to every thread of the process.
setFlagsFromString([...DELAY_OPTIMISATION_FLAGS, ...NO_WASM_OPTIMISATION_FLAGS].join(" "));

/** By default, V8 would keep 48 MB for short-lived objects in each thread. */
const resourceLimits = { maxYoungGenerationSizeMb: 6 };

/** How long `close` waits for running operations to finish. */
const CLOSE_WAIT_MS = 1000;

type PendingCall = { resolve(result: unknown): void; reject(error: unknown): void };

function toError({ code, message, fields, stack }: StoreFailure): Error {
  return code ? new AppError(code, message, fields) : Object.assign(new Error(message), { stack });
}

/**
 * The web thread's handle on one store thread, whose own code is in thread-main.ts. It sends requests to the thread and
 * matches the answers to them. If the thread dies, the next call starts a new one.
 */
export class StoreThread {
  readonly #pending = new Map<number, PendingCall>();
  #worker?: Worker;
  #lastId = 0;
  #closed = false;

  constructor(
    private readonly setup: ThreadSetup,
    private readonly onBusEvent?: (event: BusEvent) => void,
  ) {}

  call(request: Omit<StoreRequest, "id">): Promise<unknown> {
    if (this.#closed) return Promise.reject(new AppError("unavailable", "The app is shutting down."));
    return this.#send(request);
  }

  start(): Worker {
    this.#worker ??= this.#spawn();
    return this.#worker;
  }

  /** Kills the thread and fails all pending calls. The next call starts a new thread. */
  terminate(cause: string): void {
    void this.#worker?.removeAllListeners("message").removeAllListeners("exit").terminate();
    this.#onExit(cause);
  }

  /** Stops the thread. Running operations get a moment to finish, and after that they fail as unavailable. */
  async close(): Promise<void> {
    this.#closed = true;
    const deadline = performance.now() + CLOSE_WAIT_MS;
    while (this.#pending.size && performance.now() < deadline) await sleep(10);
    // The thread is asked to disconnect before it is terminated, except on PostgreSQL while operations are still
    // running. Disconnecting would fail those with an internal error, whereas terminating only rolls them back. On
    // SQLite disconnecting is always safe, because the thread handles the request between two transactions.
    const canDisconnect = !this.#pending.size || "file" in this.setup.target;
    if (this.#worker && canDisconnect) await this.#send({ name: "close" }).catch(() => {});
    await this.#worker?.terminate();
  }

  #send(request: Omit<StoreRequest, "id">): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const id = ++this.#lastId;
      this.start().postMessage({ id, ...request } satisfies StoreRequest, itemBuffersOf(request));
      this.#pending.set(id, { resolve, reject });
    });
  }

  #spawn(): Worker {
    const worker = new Worker(join(DIST, "server/store-thread-main.js"), {
      workerData: this.setup,
      execArgv: [],
      resourceLimits,
    });
    let cause = "it was closed";
    worker.on("message", (message: StoreMessage) => this.#receive(message));
    worker.on("error", (error) => {
      cause = error.message;
    });
    worker.on("exit", () => this.#onExit(cause));
    return worker;
  }

  #onExit(cause: string): void {
    this.#worker = undefined;
    for (const { reject } of this.#pending.values()) {
      reject(new AppError("unavailable", `The store stopped: ${cause}.`));
    }
    this.#pending.clear();
  }

  #receive(message: StoreMessage): void {
    if ("events" in message) {
      for (const event of message.events) this.onBusEvent?.(event);
      return;
    }
    const pending = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if ("failure" in message) pending?.reject(toError(message.failure));
    else pending?.resolve(message.result);
  }
}
