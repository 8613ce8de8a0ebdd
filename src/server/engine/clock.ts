import { scheduleJob } from "node-schedule";

const LATE_MS = 250;

/** The engine's sense of calendar time. Tests bring their own. */
export type Clock = {
  now(): Date;
  /**
   * Calls back at that moment, or soon if it has passed, and no later if the clock is set back meanwhile. Gives the way
   * to call it off.
   */
  at(time: Date, callback: () => void): () => void;
};

export const systemClock: Clock = {
  now: () => new Date(),
  at(time, callback): () => void {
    // node-schedule gives null for a time that has passed.
    const job = scheduleJob(time, () => callback());
    if (!job) {
      const soon = setImmediate(callback);
      return () => clearImmediate(soon);
    }
    // If the clock is set back, node-schedule waits all over again. This timer does not.
    const late = setTimeout(callback, time.getTime() - Date.now() + LATE_MS);
    job.on("run", () => clearTimeout(late));
    return () => {
      job.cancel();
      clearTimeout(late);
    };
  },
};
