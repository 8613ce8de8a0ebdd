import type { Clock } from "./clock";

const RETRY_MS = 2000;
/** Timers do not follow a clock that is set, or a machine that sleeps, so no wait is longer than this. */
const MAX_WAIT_MS = 30_000;

type AlarmOptions = { clock: Clock; onError(error: unknown): void };

/**
 * Runs a piece of work when woken, never twice at once, and again if woken meanwhile. The work gives the time at
 * which it next wants to run. If it fails, as it does while the database is away, it is tried again.
 */
export class CoalescingTask {
  #running?: Promise<void>;
  #again = false;
  #stopped = false;
  #set?: { at: number; cancel(): void };

  constructor(
    private readonly work: () => Promise<Date | undefined>,
    private readonly options: AlarmOptions,
  ) {}

  wake(): void {
    this.#again = true;
    if (!this.#stopped) this.#running ??= this.#run();
  }

  /** Makes sure that the work runs no later than this. */
  wakeBy(time: number): void {
    const now = this.options.clock.now().getTime();
    const at = Math.min(time, now + MAX_WAIT_MS);
    if (at <= now) this.wake();
    else if (!this.#stopped && (!this.#set || at < this.#set.at)) {
      this.#set?.cancel();
      this.#set = { at, cancel: this.options.clock.at(new Date(at), () => this.wake()) };
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#set?.cancel();
    await this.#running;
  }

  async #run(): Promise<void> {
    // Whatever else happens in this turn is served by the same pass.
    await Promise.resolve();
    while (this.#again && !this.#stopped) {
      this.#again = false;
      this.#set?.cancel();
      this.#set = undefined;
      try {
        const next = await this.work();
        if (next) this.wakeBy(next.getTime());
      } catch (error) {
        if (!this.#stopped) this.options.onError(error);
        this.wakeBy(this.options.clock.now().getTime() + RETRY_MS);
      }
    }
    this.#running = undefined;
  }
}

/** Does some work at an interval, and soon after the start too, or an app that is never up for long would never do it. */
export function repeat(options: AlarmOptions, everyMs: number, work: () => Promise<unknown>): CoalescingTask {
  const now = (): number => options.clock.now().getTime();
  let dueAt = now() + Math.min(everyMs, MAX_WAIT_MS);
  const alarm = new CoalescingTask(async () => {
    // The second case is a clock that was set back.
    if (now() >= dueAt || dueAt - now() > everyMs) {
      dueAt = now() + everyMs;
      await work();
    }
    return new Date(dueAt);
  }, options);
  alarm.wakeBy(dueAt);
  return alarm;
}
