// The two rate limits: one on all requests, and a stricter one on password attempts. Both are kept in memory.
import { DAY_MS, MINUTE_MS } from "@/common/time";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";

/** How many clients each limiter remembers, which bounds its memory. */
const MAX_CLIENTS = 10_000;

const ATTEMPTS_WITHOUT_WAIT = 5;
const FIRST_WAIT_MS = 2000;
const MAX_WAIT_MS = 15 * MINUTE_MS;
const FORGET_ATTEMPTS_MS = DAY_MS;

/** Stores a client's state. If that makes too many clients, it forgets the one whose state was stored longest ago. */
function remember<State>(clients: Map<string, State>, client: string, state: State): void {
  // A Map keeps its keys in the order of insertion, so deleting the key first moves it to the end.
  clients.delete(client);
  clients.set(client, state);
  if (clients.size > MAX_CLIENTS) clients.delete(clients.keys().next().value as string);
}

/** Limits requests with a token bucket for each client, which allows a burst, and after that a steady rate. */
export class RequestLimiter {
  readonly #buckets = new Map<string, { available: number; updatedAt: number }>();

  constructor(private readonly now: () => number) {}

  /** Takes `requests` from the client's bucket, or throws if the bucket holds fewer. */
  consume(client: string, requests: number): void {
    const now = this.now();
    const bucket = this.#buckets.get(client) ?? { available: LIMITS.requestBurst, updatedAt: now };
    const elapsedSeconds = Math.max(0, now - bucket.updatedAt) / 1000;
    const available = Math.min(LIMITS.requestBurst, bucket.available + elapsedSeconds * LIMITS.requestsPerSecond);
    const isOverLimit = available < requests;

    remember(this.#buckets, client, { available: isOverLimit ? available : available - requests, updatedAt: now });
    if (isOverLimit) {
      throw new AppError(
        "too-many",
        `Too many requests. The limit is ${LIMITS.requestsPerSecond} a second, after ${LIMITS.requestBurst} at once.`,
      );
    }
  }
}

function waitAfter(attempts: number): number {
  if (attempts < ATTEMPTS_WITHOUT_WAIT) return 0;
  return Math.min(MAX_WAIT_MS, FIRST_WAIT_MS * 2 ** (attempts - ATTEMPTS_WITHOUT_WAIT));
}

/**
 * Slows down password guessing, separately for each client. After a few wrong passwords the client must wait, and each
 * further one doubles the wait. The wait has a maximum, so nobody is locked out for good.
 */
export class PasswordAttemptLimiter {
  readonly #clients = new Map<string, { attempts: number; lastAt: number }>();

  constructor(private readonly now: () => number) {}

  /**
   * Counts an attempt, or throws if the client must still wait. Call it before the password is checked, so that
   * simultaneous attempts are all counted.
   */
  countAttempt(client: string): void {
    const known = this.#clients.get(client);
    // If the clock was set back, the last attempt lies in the future. It is moved to now, so that the wait does not
    // grow.
    if (known) known.lastAt = Math.min(known.lastAt, this.now());
    const isRecent = known && this.now() - known.lastAt < FORGET_ATTEMPTS_MS;
    const { attempts, lastAt } = isRecent ? known : { attempts: 0, lastAt: 0 };

    const secondsLeft = Math.ceil((lastAt + waitAfter(attempts) - this.now()) / 1000);
    if (secondsLeft > 0) throw new AppError("too-many", `Too many wrong passwords. Try again in ${secondsLeft} s.`);
    remember(this.#clients, client, { attempts: attempts + 1, lastAt: this.now() });
  }

  /** Forgets a client's attempts, once it has sent the right password. */
  reset(client: string): void {
    this.#clients.delete(client);
  }
}
