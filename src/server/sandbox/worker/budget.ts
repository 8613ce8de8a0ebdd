/** Counts what is spent in the present window of time. */
export class Budget {
  #spent = 0;
  #since = performance.now();

  constructor(private readonly windowMs: number) {}

  /** Gives the window's total so far. */
  spend(amount = 1): number {
    const now = performance.now();
    if (now - this.#since > this.windowMs) [this.#spent, this.#since] = [0, now];
    this.#spent += amount;
    return this.#spent;
  }
}
