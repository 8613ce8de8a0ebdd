import type { BusEvent } from "../model/bus-event";

type Listener = (event: BusEvent) => void;

/**
 * Passes the events of committed transactions to whoever listens in this process. The scheduler, the run queue, the
 * delivery workers and the live streams never call each other: each listens here, and then reads from the store.
 */
export class Bus {
  readonly #listeners = new Set<Listener>();

  /** Returns a function that removes the listener. It is also removed when `until` is aborted. */
  listen(listener: Listener, until?: AbortSignal): () => void {
    const remove = (): void => {
      this.#listeners.delete(listener);
    };
    if (!until?.aborted) this.#listeners.add(listener);
    until?.addEventListener("abort", remove);
    return remove;
  }

  publish(event: BusEvent): void {
    for (const listener of this.#listeners) listener(event);
  }
}

/** Returns a signal that is aborted when the run is cancelled, on any node. Dispose of it to stop listening. */
export function watchCancel(bus: Bus, runId: number): { signal: AbortSignal } & Disposable {
  const cancellation = new AbortController();
  const stopListening = bus.listen((event) => {
    if (event.type === "run" && event.run.id === runId && event.run.status === "cancelled") cancellation.abort();
  });
  return { signal: cancellation.signal, [Symbol.dispose]: stopListening };
}
