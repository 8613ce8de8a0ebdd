import type { BusEvent } from "../../model/bus-event";
import type { EngineContext } from "../context";
import { DeliveryWorker } from "./delivery-worker";

/** Gives each display that runs on the server a courier of its own, so that a slow one delays only itself. */
export class Dispatcher {
  readonly #couriers = new Map<number, DeliveryWorker>();
  /** The displays whose plugins have `onStatus`, looked up again after any change to displays. */
  #following?: Promise<Set<number>>;

  constructor(
    private readonly context: EngineContext,
    private readonly stopping: AbortSignal,
  ) {
    context.bus.listen((signal) => this.#hear(signal), stopping);
  }

  async start(): Promise<void> {
    for (const id of await this.context.store.read.displayIds({ withBacklog: true })) this.#courier(id).alarm.wake();
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#couriers.values()].map(({ alarm }) => alarm.stop()));
  }

  #hear(signal: BusEvent): void {
    if (signal.type === "deliveries") for (const id of signal.displayIds) this.#courier(id).alarm.wake();
    if (signal.type === "changed" && signal.topics.includes("displays")) this.#following = undefined;
    if (signal.type === "run" && signal.run.displayIds.length) {
      const { displayIds, ...run } = signal.run;
      this.#following ??= this.#findFollowing();
      void this.#following.then((following) => {
        for (const id of displayIds) if (following.has(id) && !this.stopping.aborted) this.#courier(id).tell(run);
      });
    }
  }

  async #findFollowing(): Promise<Set<number>> {
    const plugins = this.context.registry
      .list()
      .flatMap((plugin) => (plugin.kind === "display" && plugin.followsRuns ? plugin.id : []));
    try {
      return new Set(plugins.length ? await this.context.store.read.displayIds({ plugins }) : []);
    } catch (err) {
      this.context.log.error({ err }, "The displays that follow runs could not be read, so they miss a status");
      this.#following = undefined;
      return new Set();
    }
  }

  #courier(displayId: number): DeliveryWorker {
    const courier =
      this.#couriers.get(displayId) ?? new DeliveryWorker(this.context, { displayId, stopping: this.stopping });
    this.#couriers.set(displayId, courier);
    return courier;
  }
}
