import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";

const MAX_SENDERS = 10_000;

/** A token bucket for each sender: a burst is let through, and after it a steady rate. */
export class RequestRate {
  readonly #senders = new Map<string, { left: number; at: number }>();

  constructor(private readonly now: () => number) {}

  spend(sender: string, requests: number): void {
    const at = this.now();
    const before = this.#senders.get(sender) ?? { left: LIMITS.requestBurst, at };
    const earned = (Math.max(0, at - before.at) / 1000) * LIMITS.requestsPerSecond;
    const left = Math.min(LIMITS.requestBurst, before.left + earned);
    this.#senders.delete(sender);
    this.#senders.set(sender, { left: left < requests ? left : left - requests, at });
    if (this.#senders.size > MAX_SENDERS) this.#senders.delete(this.#senders.keys().next().value as string);
    if (left < requests) {
      throw new AppError(
        "too-many",
        `Too many requests. The limit is ${LIMITS.requestsPerSecond} a second, after ${LIMITS.requestBurst} at once.`,
      );
    }
  }
}
