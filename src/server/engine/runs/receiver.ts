import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { AppError } from "../../model/errors";
import type { PlainRequest } from "../../sandbox/protocol";
import type { PlainResponse } from "../../sandbox/worker/collect";
import type { EngineContext } from "../context";
import { watchCancel } from "./cancel";
import { executeRun } from "./execute";

const MAX_WAITING = 200;
/** How often it asks whether another node has finished with the provider. */
const TURN_MS = 50;

export type Received = { response: PlainResponse } | { stored: number };

/** Hands requests to providers' `receive`, one at a time for each provider, so that its state never forks. */
export class Receiver {
  /** By provider id. `size` counts the requests that are waiting or running. */
  readonly #queues = new Map<number, { mutex: LimitFunction; size: number }>();

  constructor(
    private readonly context: EngineContext,
    private readonly stopping: AbortSignal,
  ) {}

  /** Resolves after the commit, so a sender that gets a success need not send again. */
  async receive(key: string, readRequest: () => Promise<PlainRequest>): Promise<Received> {
    const provider = await this.context.store.read.providerReceivingAt(key);
    if (provider) await this.context.registry.expect(provider.plugin);
    const manifest = provider && this.context.registry.find(provider.plugin)?.manifest;
    if (!provider || manifest?.kind !== "provider" || !manifest.receives)
      throw new AppError("not-found", "Nothing receives at this address.");
    if (provider.paused || this.context.registry.unavailableReason(provider.plugin, "provider")) {
      throw new AppError("unavailable", "The provider at this address is paused, or its plugin cannot run.");
    }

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
    const { store, bus } = this.context;
    let run = await store.write.startReceiving(providerId);
    while (!run) {
      await sleep(TURN_MS, undefined, { signal: this.stopping });
      run = await store.write.startReceiving(providerId);
    }
    using cancel = watchCancel(bus, run.id);
    const result = await executeRun(this.context, { run, request, cancelled: cancel.signal, stopping: this.stopping });
    if (result.failure)
      throw new AppError(result.failure.permanent ? "invalid" : "unavailable", result.failure.message);
    return result.outcome.value
      ? { response: result.outcome.value as PlainResponse }
      : { stored: (await store.read.run(run.id)).stored };
  }
}
