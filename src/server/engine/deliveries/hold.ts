import type { Timing } from "../../model/timing";
import type { DisplayRecord } from "../../store";
import type { EngineContext } from "../context";
import { nextRun } from "../schedule/next-run";

/** A burst is over when nothing has come for this long. */
const LULL_MS = 2000;
const MAX_GATHER_MS = 15_000;

type Waiting = {
  timing: Timing;
  timezone: string;
  /** When the first and the last of what is owed arrived. */
  oldest: Date;
  newest: Date;
  gathers: boolean;
};

/** By way of cron, which knows what to do when clocks change. */
function nextTimeOfDay(time: string, timezone: string, after: Date): Date {
  const [hour, minute] = time.split(":").map(Number);
  return nextRun({ id: 0, schedule: `${minute} ${hour} * * *`, timezone }, after);
}

function readyAt({ timing: { digest }, timezone, oldest, newest, gathers }: Waiting): number {
  if (digest?.every === "day") return nextTimeOfDay(digest.at, timezone, oldest).getTime();
  if (digest) return nextRun({ id: 0, schedule: "0 * * * *", timezone }, oldest).getTime();
  return gathers ? Math.min(newest.getTime() + LULL_MS, oldest.getTime() + MAX_GATHER_MS) : 0;
}

/**
 * The time until which what is owed is held back; nothing if it may go now. It depends on stored times alone, so a
 * restart changes nothing, and a digest that came due while the app was down goes as soon as it is up.
 */
export function heldUntil(waiting: Waiting, now: Date): Date | undefined {
  const {
    timing: { quiet },
    timezone,
  } = waiting;
  // What seems to come from the future was stored before the clock was set back.
  const ready = waiting.oldest > now ? now.getTime() : readyAt(waiting);
  const earliest = new Date(Math.max(ready, now.getTime()));
  const quietEnd = quiet && nextTimeOfDay(quiet.to, timezone, earliest);
  if (quietEnd && quietEnd < nextTimeOfDay(quiet.from, timezone, earliest)) return quietEnd;
  return earliest > now ? earliest : undefined;
}

/** The same for a display as it is stored. */
export function displayHeldUntil(
  { registry, clock }: EngineContext,
  display: DisplayRecord,
  timezone: string,
): Date | undefined {
  const gathers = Boolean(registry.registered(display.plugin, "display")?.summarises);
  return display.pending && heldUntil({ ...display.pending, timing: display.timing, timezone, gathers }, clock.now());
}
