// How long to wait after a failure: exponential back-off with jitter, for runs, listeners and deliveries.
import { HOUR_MS, MINUTE_MS } from "@/common/time";
import type { Failure } from "../../sandbox/protocol";
import { intervalMs, nextRun, type Timetable } from "./next-run";

/** The longest wait that a plugin can request, with `RetryLater` or `postpone`. */
export const MAX_REQUESTED_WAIT_MS = 24 * HOUR_MS;
const MAX_RUN_BACK_OFF_MS = 6 * HOUR_MS;

type BackOffPolicy = { firstMs: number; maxMs: number };

export const LISTENER_BACK_OFF: BackOffPolicy = { firstMs: 1000, maxMs: 15 * MINUTE_MS };
export const DELIVERY_BACK_OFF: BackOffPolicy = { firstMs: 1000, maxMs: 15 * MINUTE_MS };

/** How the last run or delivery ended. */
export type BackOffInput = {
  /** The number of consecutive failures, including this one. It is 0 after a success. */
  failures: number;
  failure?: Failure;
  postponeSeconds?: number;
  /** From 0 to 1, for the jitter. */
  random: number;
};

/**
 * Returns the wait before the next attempt. It doubles with each consecutive failure, and a permanent failure gets the
 * maximum at once. Up to a quarter is taken off at random, so that things that failed together do not retry together.
 * If the plugin requested a longer wait, that is used.
 */
export function backOffMs(
  { firstMs, maxMs }: BackOffPolicy,
  { failures, failure, postponeSeconds, random }: BackOffInput,
): number {
  const exponential = failure?.permanent ? maxMs : Math.min(maxMs, firstMs * 2 ** (failures - 1));
  const withJitter = failures ? exponential * (1 - random / 4) : 0;
  const requestedSeconds = failure?.retryAfterSeconds ?? postponeSeconds ?? 0;
  const requested = Math.min(MAX_REQUESTED_WAIT_MS, requestedSeconds * 1000);
  return Math.round(Math.max(withJitter, requested));
}

/**
 * Returns a scheduled provider's next run, taking its back-off into account. That is never earlier than its schedule
 * says, and for a cron schedule it is always one of the cron's own times.
 */
export function nextRunAfter(timetable: Timetable, now: Date, input: BackOffInput): Date {
  const regular = nextRun(timetable, now);
  const interval = intervalMs(timetable.schedule);
  const policy = { firstMs: Math.min(interval ?? MINUTE_MS, MAX_RUN_BACK_OFF_MS), maxMs: MAX_RUN_BACK_OFF_MS };
  const earliest = now.getTime() + backOffMs(policy, input);
  if (earliest <= regular.getTime()) return regular;
  return interval ? new Date(earliest) : nextRun(timetable, new Date(earliest - 1));
}
