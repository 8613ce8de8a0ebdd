// Queues a run for each provider that is due. Next-run times are in the store, so one timer serves all providers.
import { MINUTE_MS } from "@/common/time";
import { queuedKindOf } from "../../model/run-kind";
import type { DueProvider, PlannedRun } from "../../store";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import { MAX_REQUESTED_WAIT_MS } from "./back-off";
import { nextRun } from "./next-run";

const PROVIDERS_PER_STEP = 200;
const NEVER = new Date(8e15);
/** If the clock is set back by less than this, nothing is rescheduled, since runs are late by at most as much. */
const CLOCK_TOLERANCE_MS = MINUTE_MS;

/**
 * Returns the run to queue for a provider that is due, and the time of its next one. Missed runs are not made up: a
 * provider gets one run however long it is overdue, and its schedule continues from now.
 */
export function planRun(
  { registry }: EngineContext,
  { id, plugin, schedule, timezone, nextRunAt }: DueProvider,
  now: Date,
): PlannedRun {
  const manifest = registry.registered(plugin, "provider");
  const kind = manifest && queuedKindOf(manifest);
  const next = kind && kind !== "listen" && schedule ? nextRun({ id, schedule, timezone }, now) : null;
  return { providerId: id, kind, expectedNextRunAt: nextRunAt, next };
}

export function startScheduler(context: EngineContext): CoalescingTask {
  const { store, clock, bus, log, registry } = context;

  /** Queues runs for the providers that are due, and returns the time at which it must be called again. */
  async function scheduleDueProviders(): Promise<Date> {
    const now = clock.now();
    const { due, next } = await store.read.dueProviders({ now, limit: PROVIDERS_PER_STEP });
    // Another node may have registered the plugin since this node last looked.
    if (due.some(({ plugin }) => !registry.registered(plugin, "provider"))) await registry.scan();
    const plans = due.map((provider) => planRun(context, provider, now));
    if (plans.length) await store.write.queueDueRuns(plans);
    if (due.length === PROVIDERS_PER_STEP) return now;
    const times = [next ?? NEVER, ...plans.flatMap((plan) => plan.next ?? [])];
    return new Date(Math.min(...times.map(Number)));
  }

  const onError = (err: unknown): void => log.error({ err }, "Due runs could not be queued");
  const loop = new CoalescingTask(scheduleDueProviders, { clock, onError });
  bus.listen((event) => {
    if (event.type === "due") loop.wakeBy(event.at);
  });
  loop.wake();
  return loop;
}

async function rescheduleFrom({ store, log }: EngineContext, now: Date): Promise<void> {
  const providers = await store.read.providersDueAfter(now);
  const plans = providers.map(({ id, schedule, timezone, nextRunAt }) => ({
    providerId: id,
    expectedNextRunAt: nextRunAt,
    next: schedule ? nextRun({ id, schedule, timezone }, now) : now,
  }));
  const earlier = plans.filter(({ expectedNextRunAt, next }) => expectedNextRunAt && next < expectedNextRunAt);
  await store.write.rescheduleAfterClockChange(earlier);
  log.warn("The clock was set back, so runs and retries are planned afresh");
}

/**
 * Returns a function, to be called regularly, that reschedules runs and retries if the system clock has been set back.
 * They are stored as calendar times, so they would otherwise wait until the clock reached those times again. It starts
 * from the latest times in the store, so it also notices a change that was made while the app was stopped.
 */
export async function createClockCheck(context: EngineContext): Promise<() => Promise<void>> {
  const { lastQueuedAt, lastRetryAt } = await context.store.read.latestTimes();
  let lastSeen = Math.max(Number(lastQueuedAt), Number(lastRetryAt) - MAX_REQUESTED_WAIT_MS);
  async function check(): Promise<void> {
    const now = context.clock.now();
    if (now.getTime() < lastSeen - CLOCK_TOLERANCE_MS) await rescheduleFrom(context, now);
    lastSeen = now.getTime();
  }
  return check;
}
