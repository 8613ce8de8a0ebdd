import { queuedKindOf } from "../../model/run-kind";
import type { DueProvider, PlannedRun } from "../../store";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import { nextRun } from "./next-run";

const BATCH = 200;
const FAR_OFF = new Date(8e15);

/** However long a provider is overdue, it gets one run, and its schedule goes on from now. */
export function plan(
  { registry }: EngineContext,
  { id, plugin, schedule, timezone, nextRunAt }: DueProvider,
  now: Date,
): PlannedRun {
  const manifest = registry.registered(plugin, "provider");
  const kind = manifest && queuedKindOf(manifest);
  const next = kind && kind !== "listen" && schedule ? nextRun({ id, schedule, timezone }, now) : null;
  return { providerId: id, kind, was: nextRunAt, next };
}

/** Queues the runs that have come due. The times live in the store, so one timer serves any number of providers. */
export function startScheduler(context: EngineContext): CoalescingTask {
  const { store, clock, bus, log } = context;
  async function queueDue(): Promise<Date> {
    const now = clock.now();
    const { due, next } = await store.read.dueProviders({ now, limit: BATCH });
    if (due.some(({ plugin }) => !context.registry.registered(plugin, "provider"))) await context.registry.scan();
    const plans = due.map((provider) => plan(context, provider, now));
    if (plans.length) await store.write.queueDueRuns(plans);
    const times = [next ?? FAR_OFF, ...plans.flatMap((planned) => planned.next ?? [])];
    return due.length === BATCH ? now : new Date(Math.min(...times.map(Number)));
  }

  const alarm = new CoalescingTask(queueDue, {
    clock,
    onError: (err) => log.error({ err }, "Due runs could not be queued"),
  });
  bus.listen((signal) => signal.type === "due" && alarm.wakeBy(signal.at));
  alarm.wake();
  return alarm;
}
