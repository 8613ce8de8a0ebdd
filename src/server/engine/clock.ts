import { scheduleJob } from "node-schedule";

/**
 * `systemClock.at` sets both a node-schedule job and a plain timer as a fallback. The timer is set this much later, so
 * that node-schedule normally fires first.
 */
const FALLBACK_DELAY_MS = 250;

/** The engine's source of calendar time. Tests pass in a fake one. */
export type Clock = {
  now(): Date;
  /**
   * Calls `callback` at `time`, or right away if that has passed. Setting the system clock back does not delay the
   * call. Returns a function that cancels it.
   */
  at(time: Date, callback: () => void): () => void;
};

export const systemClock: Clock = {
  now: () => new Date(),
  at(time, callback): () => void {
    // node-schedule returns null for a time that has passed.
    const job = scheduleJob(time, () => callback());
    if (!job) {
      const immediate = setImmediate(callback);
      return () => clearImmediate(immediate);
    }
    // If the system clock is set back, node-schedule waits until it reaches `time` again. A plain timer does not.
    const fallback = setTimeout(callback, time.getTime() - Date.now() + FALLBACK_DELAY_MS);
    job.on("run", () => clearTimeout(fallback));
    return () => {
      job.cancel();
      clearTimeout(fallback);
    };
  },
};
