import type { BusEvent } from "../../model/bus-event";
import { AppError } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { Store } from "../../store";
import type { Bus } from "../bus";
import { EventLog } from "./event-log";
import { frame } from "./frames";
import { type StreamRequest, Subscription } from "./subscription";

const HEARTBEAT_MS = 20_000;

/**
 * Keeps all open streams, and passes bus events on to them. An event is serialised once, however many streams get it.
 */
export class Hub {
  readonly #subscriptions = new Set<Subscription>();
  readonly #log: EventLog;
  readonly #heartbeat = setInterval(() => {
    for (const subscription of this.#subscriptions) subscription.sendHeartbeat();
  }, HEARTBEAT_MS).unref();

  constructor(
    private readonly store: Store,
    { bus, epoch }: { bus: Bus; epoch: string },
  ) {
    this.#log = new EventLog(store, epoch);
    bus.listen((event) => this.#onBusEvent(event));
  }

  get size(): number {
    return this.#subscriptions.size;
  }

  /** Opens a stream of server-sent events. Every change that commits after this resolves will be in the stream. */
  async open(request: StreamRequest, signal?: AbortSignal): Promise<ReadableStream<Uint8Array>> {
    const subscription = new Subscription(request, { store: this.store, log: this.#log });
    const first = await subscription.open();
    // The limit is checked after the `await`. Before it, streams that open at the same time would all pass the check.
    if (this.size >= LIMITS.streams)
      throw new AppError("too-many", `${LIMITS.streams} streams are open, which is the limit.`);
    const close = (): void => {
      this.#subscriptions.delete(subscription);
      subscription.close();
    };
    this.#subscriptions.add(subscription);
    signal?.addEventListener("abort", close);
    if (signal?.aborted) close();
    let cancelled = false;
    return new ReadableStream({
      start: (controller) => controller.enqueue(first),
      async pull(controller) {
        // If the store cannot be read, the stream ends. The client then reconnects and resumes from its cursor.
        const bytes = await subscription.next().catch(close);
        if (cancelled) return;
        if (bytes) controller.enqueue(bytes);
        else controller.close();
      },
      cancel() {
        cancelled = true;
        close();
      },
    });
  }

  stop(): void {
    clearInterval(this.#heartbeat);
    for (const subscription of this.#subscriptions) subscription.close();
  }

  #onBusEvent(event: BusEvent): void {
    if (event.type === "eventLogGrew") {
      this.#log.clearCache();
      for (const subscription of this.#subscriptions) subscription.onLogGrew();
    } else if (event.type === "run" && this.size) {
      const { run } = event;
      const bytes = frame("status", JSON.stringify(run));
      for (const subscription of this.#subscriptions)
        if (subscription.wants(run.displayIds)) subscription.sendTransient(`run ${run.id} ${run.status}`, bytes);
    } else if (event.type === "toast") {
      const { toast } = event;
      const bytes = frame("toast", JSON.stringify(toast));
      for (const subscription of this.#subscriptions)
        if (subscription.wants([toast.displayId])) subscription.sendTransient(toast.id, bytes);
    } else if (event.type === "changed" && this.size) {
      const bytes = frame("changed", JSON.stringify({ topics: event.topics }));
      for (const subscription of this.#subscriptions) subscription.sendTransient(event.topics.join(), bytes);
    }
  }
}
