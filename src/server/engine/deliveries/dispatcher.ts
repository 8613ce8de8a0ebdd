// Sends pending deliveries to the displays that run on the server, such as push, mail and webhooks. The Delivery table
// is an outbox: ingest adds rows in the same transaction as the items, and a row is deleted once it has been sent.
import type { BusEvent } from "../../model/bus-event";
import type { EngineContext } from "../context";
import { DeliveryWorker } from "./delivery-worker";

/** Keeps a DeliveryWorker for each display, so that a slow display delays only itself, and wakes them on bus events. */
export class Dispatcher {
  readonly #workers = new Map<number, DeliveryWorker>();
  /** The ids of the displays whose plugins have `onStatus`. They are read again after any change to displays. */
  #statusDisplays?: Promise<Set<number>>;

  constructor(
    private readonly context: EngineContext,
    private readonly stopping: AbortSignal,
  ) {
    context.bus.listen((event) => this.#onBusEvent(event), stopping);
  }

  /** Resumes the deliveries that were pending before this node started. */
  async start(): Promise<void> {
    for (const id of await this.context.store.read.displayIds({ withBacklog: true })) this.#workerFor(id).wake();
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#workers.values()].map((worker) => worker.stop()));
  }

  #onBusEvent(event: BusEvent): void {
    if (event.type === "deliveries") {
      for (const id of event.displayIds) this.#workerFor(id).wake();
    } else if (event.type === "changed" && event.topics.includes("displays")) {
      this.#statusDisplays = undefined;
    } else if (event.type === "run" && event.run.displayIds.length) {
      const { displayIds, ...run } = event.run;
      this.#statusDisplays ??= this.#readStatusDisplays();
      void this.#statusDisplays.then((statusDisplays) => {
        if (this.stopping.aborted) return;
        for (const id of displayIds) if (statusDisplays.has(id)) this.#workerFor(id).enqueueStatus(run);
      });
    }
  }

  async #readStatusDisplays(): Promise<Set<number>> {
    const { registry, store, log } = this.context;
    const plugins = registry
      .list()
      .flatMap((plugin) => (plugin.kind === "display" && plugin.followsRuns ? plugin.id : []));
    try {
      return new Set(plugins.length ? await store.read.displayIds({ plugins }) : []);
    } catch (err) {
      log.error({ err }, "The displays that follow runs could not be read, so they miss a status");
      this.#statusDisplays = undefined;
      return new Set();
    }
  }

  #workerFor(displayId: number): DeliveryWorker {
    const worker =
      this.#workers.get(displayId) ?? new DeliveryWorker(this.context, { displayId, stopping: this.stopping });
    this.#workers.set(displayId, worker);
    return worker;
  }
}
