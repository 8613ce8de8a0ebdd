import type { Clock } from "./clock";

const RETRY_MS = 2000;
/**
 * A timer does not notice when the system clock is changed or the machine sleeps. So a task never waits longer than
 * this before it looks at the time again.
 */
const MAX_WAIT_MS = 30_000;

export type TaskOptions = { clock: Clock; onError(error: unknown): void };

/**
 * Calls `work` in the background whenever it is woken, and never twice at once. Any number of wake-ups during a call
 * lead to one more call. `work` may return the time by which it wants to be called again. The call comes sooner if that
 * is more than `MAX_WAIT_MS` away, so `work` must check the time itself. If it throws, as it does while the database is
 * unreachable, it is retried.
 */
export class CoalescingTask {
  #running?: Promise<void>;
  #isWoken = false;
  #isStopped = false;
  #timer?: { at: number; cancel(): void };

  constructor(
    private readonly work: () => Promise<Date | undefined>,
    private readonly options: TaskOptions,
  ) {}

  wake(): void {
    this.#isWoken = true;
    if (!this.#isStopped) this.#running ??= this.#run();
  }

  /** Makes sure that the task runs no later than `time`, in milliseconds since 1970. */
  wakeBy(time: number): void {
    const { clock } = this.options;
    const now = clock.now().getTime();
    const at = Math.min(time, now + MAX_WAIT_MS);
    if (at <= now) {
      this.wake();
    } else if (!this.#isStopped && (!this.#timer || at < this.#timer.at)) {
      this.#timer?.cancel();
      this.#timer = { at, cancel: clock.at(new Date(at), () => this.wake()) };
    }
  }

  /** Prevents further calls of `work`, and resolves once a call that is under way has ended. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#timer?.cancel();
    await this.#running;
  }

  async #run(): Promise<void> {
    // Lets the caller's synchronous code finish first, so that several wake-ups in a row share one call of `work`.
    await Promise.resolve();
    while (this.#isWoken && !this.#isStopped) {
      this.#isWoken = false;
      this.#timer?.cancel();
      this.#timer = undefined;
      try {
        const next = await this.work();
        if (next) this.wakeBy(next.getTime());
      } catch (error) {
        if (!this.#isStopped) this.options.onError(error);
        this.wakeBy(this.options.clock.now().getTime() + RETRY_MS);
      }
    }
    this.#running = undefined;
  }
}

/**
 * Calls `work` at an interval. The first call comes within 30 seconds, so that the work is also done in an app that is
 * never up for a whole interval.
 */
export function repeat(options: TaskOptions, everyMs: number, work: () => Promise<unknown>): CoalescingTask {
  const now = (): number => options.clock.now().getTime();
  let dueAt = now() + Math.min(everyMs, MAX_WAIT_MS);
  const task = new CoalescingTask(async () => {
    const wasClockSetBack = dueAt - now() > everyMs;
    if (now() >= dueAt || wasClockSetBack) {
      dueAt = now() + everyMs;
      await work();
    }
    return new Date(dueAt);
  }, options);
  task.wakeBy(dueAt);
  return task;
}
