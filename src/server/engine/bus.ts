import type { Signal } from "../model/signals";

type Listener = (signal: Signal) => void;

/** How the engine's parts hear of commits. None of them calls another. */
export class Bus {
  readonly #listeners = new Set<Listener>();

  /** Gives the way to stop listening. */
  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  publish(signal: Signal): void {
    for (const listener of this.#listeners) listener(signal);
  }
}
