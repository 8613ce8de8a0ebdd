import type { EngineContext } from "../context";
import { MAX_ASKED_WAIT_MS } from "./back-off";
import { nextRun } from "./next-run";

/** A clock that goes back by less than this delays nothing by more. */
const TOLERANCE_MS = 60_000;

async function replan({ store, log }: EngineContext, now: Date): Promise<void> {
  const plans = (await store.read.providersDueAfter(now)).map(({ id, schedule, timezone, nextRunAt }) => ({
    providerId: id,
    was: nextRunAt,
    next: schedule ? nextRun({ id, schedule, timezone }, now) : now,
  }));
  await store.write.rescheduleEarlier(plans.filter(({ was, next }) => was && next < was));
  log.warn("The clock was set back, so runs and retries are planned afresh");
}

/**
 * Runs and retries are stored as calendar times, so after the clock is set back they would wait until it got there
 * again. This gives the routine that notices, also if it happened while the app was down.
 */
export async function watchClock(context: EngineContext): Promise<() => Promise<void>> {
  const { lastQueuedAt, lastRetryAt } = await context.store.read.latestTimes();
  let reached = Math.max(Number(lastQueuedAt), Number(lastRetryAt) - MAX_ASKED_WAIT_MS);
  async function check(): Promise<void> {
    const now = context.clock.now();
    if (now.getTime() < reached - TOLERANCE_MS) await replan(context, now);
    reached = now.getTime();
  }
  return check;
}
