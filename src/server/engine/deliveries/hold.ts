// Decides how long a display's pending items are held back: for a digest, for quiet hours, or to let a burst finish.
import type { Timing } from "../../model/display-settings";
import type { DisplayRecord } from "../../store";
import type { EngineContext } from "../context";
import { nextRun } from "../schedule/next-run";

/** A burst of items is over when none has arrived for this long. */
const BURST_GAP_MS = 2000;
const MAX_BURST_WAIT_MS = 15_000;

type Backlog = {
  timing: Timing;
  timezone: string;
  /** When the oldest pending delivery was enqueued. */
  oldest: Date;
  newest: Date;
  /** The display summarises a burst in one message, so it waits for the burst to end. */
  summarises: boolean;
};

/**
 * Returns the first moment after `after` at which clocks in the time zone show `time`, such as "07:30". It goes through
 * a cron schedule, which handles daylight saving time.
 */
function nextTimeOfDay(time: string, timezone: string, after: Date): Date {
  const [hour, minute] = time.split(":").map(Number);
  return nextRun({ id: 0, schedule: `${minute} ${hour} * * *`, timezone }, after);
}

/** Returns when the backlog may be sent, leaving quiet hours aside. */
function readyAt({ timing: { digest }, timezone, oldest, newest, summarises }: Backlog): number {
  if (digest?.every === "day") return nextTimeOfDay(digest.at, timezone, oldest).getTime();
  if (digest) return nextRun({ id: 0, schedule: "0 * * * *", timezone }, oldest).getTime();
  return summarises ? Math.min(newest.getTime() + BURST_GAP_MS, oldest.getTime() + MAX_BURST_WAIT_MS) : 0;
}

/**
 * Returns the time until which the backlog is held, or undefined if it may be sent now. The answer depends only on
 * stored times, so a restart does not change it, and a digest that came due while the app was down is sent at start-up.
 */
export function heldUntil(backlog: Backlog, now: Date): Date | undefined {
  const { timezone } = backlog;
  const { quiet } = backlog.timing;
  // A delivery with a time in the future was stored before the clock was set back. It does not wait for that time.
  const ready = backlog.oldest > now ? now.getTime() : readyAt(backlog);
  const earliest = new Date(Math.max(ready, now.getTime()));
  if (quiet) {
    // If quiet hours next end before they next begin, `earliest` lies within them.
    const quietEnd = nextTimeOfDay(quiet.to, timezone, earliest);
    if (quietEnd < nextTimeOfDay(quiet.from, timezone, earliest)) return quietEnd;
  }
  return earliest > now ? earliest : undefined;
}

/** Returns `heldUntil` for a stored display, or undefined if it has nothing pending. */
export function displayHeldUntil(
  { registry, clock }: EngineContext,
  display: DisplayRecord,
  timezone: string,
): Date | undefined {
  const summarises = Boolean(registry.registered(display.plugin, "display")?.summarises);
  return (
    display.pending && heldUntil({ ...display.pending, timing: display.timing, timezone, summarises }, clock.now())
  );
}
