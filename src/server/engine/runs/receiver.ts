import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { AppError } from "../../model/errors";
import type { PlainRequest, PlainResponse } from "../../sandbox/protocol";
import { watchCancel } from "../bus";
import type { EngineContext } from "../context";
import { executeRun } from "./execute";

const MAX_WAITING = 200;
/** While another node handles a request for the same provider, this node checks this often whether that has ended. */
const POLL_MS = 50;

/** The plugin's own HTTP response, or else the number of items that were stored. */
export type Received = { response: PlainResponse } | { stored: number };

/**
 * Passes incoming HTTP requests, such as webhooks, to a provider's `receive` function. Each request is a run. A
 * provider handles one request at a time, so each run starts from the state that the previous one saved.
 */
export class Receiver {
  /** By provider id. `size` counts the requests that are waiting or running. */
  readonly #queues = new Map<number, { mutex: LimitFunction; size: number }>();

  constructor(
    private readonly context: EngineContext,
    private readonly stopping: AbortSignal,
  ) {}

  /**
   * Handles a request to the provider whose URL has the secret part `key`. Resolves only after the items are committed,
   * so a sender that gets a successful response never needs to send them again.
   */
  async receive(key: string, readRequest: () => Promise<PlainRequest>): Promise<Received> {
    const { store, registry } = this.context;
    const provider = await store.read.providerByReceiveKey(key);
    if (provider) await registry.scanIfUnavailable(provider.plugin);
    const manifest = provider && registry.find(provider.plugin)?.manifest;
    if (!provider || manifest?.kind !== "provider" || !manifest.receives)
      throw new AppError("not-found", "No provider receives requests at this URL.");
    if (provider.paused || registry.unavailableReason(provider.plugin, "provider"))
      throw new AppError("unavailable", "The provider at this URL is paused, or its plugin cannot run.");

    const request = await readRequest();
    const queue = this.#queues.get(provider.id) ?? { mutex: pLimit(1), size: 0 };
    if (queue.size >= MAX_WAITING)
      throw new AppError("too-many", `${MAX_WAITING} requests are already waiting for this provider.`);
    this.#queues.set(provider.id, queue);
    queue.size++;
    try {
      return await queue.mutex(() => this.#run(provider.id, request));
    } finally {
      queue.size--;
      if (!queue.size) this.#queues.delete(provider.id);
    }
  }

  async #run(providerId: number, request: PlainRequest): Promise<Received> {
    const { context, stopping } = this;
    const { store, bus } = context;
    let run = await store.write.startReceiving(providerId);
    while (!run) {
      await sleep(POLL_MS, undefined, { signal: stopping });
      run = await store.write.startReceiving(providerId);
    }
    using cancellation = watchCancel(bus, run.id);
    const result = await executeRun(context, { run, request, cancelled: cancellation.signal, stopping });
    if (result.failure)
      throw new AppError(result.failure.permanent ? "invalid" : "unavailable", result.failure.message);
    if (result.outcome.value) return { response: result.outcome.value as PlainResponse };
    const { stored } = await store.read.run(run.id);
    return { stored };
  }
}
