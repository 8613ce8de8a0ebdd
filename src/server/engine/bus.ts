import type { BusEvent } from "../model/bus-event";

type Listener = (signal: BusEvent) => void;

/** How the engine's parts hear of commits. None of them calls another. */
export class Bus {
  readonly #listeners = new Set<Listener>();

  /** Gives the way to stop listening. */
  listen(listener: Listener, until?: AbortSignal): () => void {
    const unlisten = (): void => void this.#listeners.delete(listener);
    if (!until?.aborted) this.#listeners.add(listener);
    until?.addEventListener("abort", unlisten);
    return unlisten;
  }

  publish(signal: BusEvent): void {
    for (const listener of this.#listeners) listener(signal);
  }
}
