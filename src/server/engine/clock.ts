import { scheduleJob } from "node-schedule";

/** The engine's sense of calendar time. Tests bring their own. */
export type Clock = {
  now(): Date;
  /** Calls back at that moment, or soon if it has passed. Gives the way to call it off. */
  at(time: Date, callback: () => void): () => void;
};

export const systemClock: Clock = {
  now: () => new Date(),
  at(time, callback): () => void {
    // node-schedule gives null for a time that has passed.
    const job = scheduleJob(time, () => callback());
    if (job) return () => void job.cancel();
    const soon = setImmediate(callback);
    return () => clearImmediate(soon);
  },
};
