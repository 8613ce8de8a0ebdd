import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import type { BusEvent } from "../model/bus-event";
import { AppError } from "../model/errors";
import { DIST } from "../paths";
import { DELAY_OPTIMISATION_FLAGS, NO_WASM_OPTIMISATION_FLAGS } from "../v8-flags";
import { itemBytesIn, type StoreFailure, type StoreMessage, type StoreRequest, type ThreadSetup } from "./protocol";

// They hold for every thread of the process.
setFlagsFromString([...DELAY_OPTIMISATION_FLAGS, ...NO_WASM_OPTIMISATION_FLAGS].join(" "));

/** By default each thread would keep 48 MB for short-lived objects. */
const resourceLimits = { maxYoungGenerationSizeMb: 6 };

/** How long closing waits for the operations that are under way. */
const CLOSE_WAIT_MS = 1000;

type Pending = { resolve(result: unknown): void; reject(error: unknown): void };

function errorOf({ code, message, fields, stack }: StoreFailure): Error {
  return code ? new AppError(code, message, fields) : Object.assign(new Error(message), { stack });
}

/** The web thread's end of one store thread. If the thread dies, the next call starts another. */
export class StoreThread {
  readonly #pending = new Map<number, Pending>();
  #worker?: Worker;
  #lastId = 0;
  #closed = false;

  constructor(
    private readonly setup: ThreadSetup,
    private readonly onBusEvent?: (signal: BusEvent) => void,
  ) {}

  call(request: Omit<StoreRequest, "id">): Promise<unknown> {
    if (this.#closed) return Promise.reject(new AppError("unavailable", "The app is shutting down."));
    return this.#send(request);
  }

  start(): Worker {
    this.#worker ??= this.#spawn();
    return this.#worker;
  }

  /** Fails all that is under way. The next call starts afresh. */
  abandon(cause: string): void {
    void this.#worker?.removeAllListeners("message").removeAllListeners("exit").terminate();
    this.#stopped(cause);
  }

  /** Operations that are under way get a moment to finish. Those that do not finish fail as unavailable. */
  async close(): Promise<void> {
    this.#closed = true;
    const deadline = performance.now() + CLOSE_WAIT_MS;
    while (this.#pending.size && performance.now() < deadline) await sleep(10);
    // Disconnecting during a PostgreSQL transaction would fail it with an internal error, while terminating only rolls
    // it back. A SQLite thread reads the request between its transactions.
    const canDisconnect = !this.#pending.size || "file" in this.setup.target;
    if (this.#worker && canDisconnect) await this.#send({ name: "close" }).catch(() => {});
    await this.#worker?.terminate();
  }

  #send(request: Omit<StoreRequest, "id">): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const id = ++this.#lastId;
      this.start().postMessage({ id, ...request } satisfies StoreRequest, itemBytesIn(request));
      this.#pending.set(id, { resolve, reject });
    });
  }

  #spawn(): Worker {
    const worker = new Worker(join(DIST, "server/store-thread.js"), {
      workerData: this.setup,
      execArgv: [],
      resourceLimits,
    });
    let cause = "it was closed";
    worker.on("message", (message: StoreMessage) => this.#receive(message));
    worker.on("error", (error) => {
      cause = error.message;
    });
    worker.on("exit", () => this.#stopped(cause));
    return worker;
  }

  #stopped(cause: string): void {
    this.#worker = undefined;
    for (const { reject } of this.#pending.values())
      reject(new AppError("unavailable", `The store stopped: ${cause}.`));
    this.#pending.clear();
  }

  #receive(message: StoreMessage): void {
    if ("signals" in message) {
      for (const signal of message.signals) this.onBusEvent?.(signal);
      return;
    }
    const pending = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if ("failure" in message) pending?.reject(errorOf(message.failure));
    else pending?.resolve(message.result);
  }
}
