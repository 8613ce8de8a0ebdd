/** A fixed-window counter for rate limits. Its total goes back to zero once `windowMs` has passed. */
export class WindowCounter {
  #total = 0;
  #windowStart = performance.now();

  constructor(private readonly windowMs: number) {}

  /** Adds `amount`, and returns the total for the current window. */
  add(amount = 1): number {
    const now = performance.now();
    if (now - this.#windowStart > this.windowMs) {
      this.#total = 0;
      this.#windowStart = now;
    }
    this.#total += amount;
    return this.#total;
  }
}
