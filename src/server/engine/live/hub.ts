import type { BusEvent } from "../../model/bus-event";
import { AppError } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { Store } from "../../store";
import type { Bus } from "../bus";
import { EventLog } from "./event-log";
import { frame } from "./frames";
import { type StreamRequest, Subscription } from "./subscription";

const HEARTBEAT_MS = 20_000;

/** All open streams. Each event is serialised once, however many there are. */
export class Hub {
  readonly #subscriptions = new Set<Subscription>();
  readonly #log: EventLog;
  readonly #heartbeat = setInterval(() => {
    for (const subscription of this.#subscriptions) subscription.heartbeat();
  }, HEARTBEAT_MS).unref();

  constructor(
    private readonly store: Store,
    { bus, epoch }: { bus: Bus; epoch: string },
  ) {
    this.#log = new EventLog(store, epoch);
    bus.listen((signal) => this.#hear(signal));
  }

  get size(): number {
    return this.#subscriptions.size;
  }

  /** Server-sent events. Whatever commits after this resolves is in the stream. */
  async open(request: StreamRequest, signal?: AbortSignal): Promise<ReadableStream<Uint8Array>> {
    const subscription = new Subscription(request, { store: this.store, log: this.#log });
    const first = await subscription.open();
    // Counted only now, or streams that open together would all find room.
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
        // If the store is away the stream ends, and its client resumes from its cursor.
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

  #hear(signal: BusEvent): void {
    if (signal.type === "events") {
      this.#log.forget();
      for (const subscription of this.#subscriptions) subscription.logGrew();
    } else if (signal.type === "run" && this.size) {
      const { run } = signal;
      const bytes = frame("status", JSON.stringify(run));
      for (const subscription of this.#subscriptions)
        if (subscription.wants(run.displayIds)) subscription.pass(`run ${run.id} ${run.status}`, bytes);
    } else if (signal.type === "toast") {
      const { toast } = signal;
      const bytes = frame("toast", JSON.stringify(toast));
      for (const subscription of this.#subscriptions)
        if (subscription.wants([toast.displayId])) subscription.pass(toast.id, bytes);
    } else if (signal.type === "changed" && this.size) {
      const bytes = frame("changed", JSON.stringify({ topics: signal.topics }));
      for (const subscription of this.#subscriptions) subscription.pass(signal.topics.join(), bytes);
    }
  }
}
