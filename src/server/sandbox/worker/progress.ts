// Implements `context.status`, with which a provider reports its progress.
import type { Part, Progress } from "@/core";
import { toSafeText } from "./failure";
import type { RunningJob } from "./running-job";
import { WindowCounter } from "./window-counter";

const WINDOW_MS = 2000;
/** This many reports in each `WINDOW_MS` are sent without delay. The rest are merged, and sent every `THROTTLE_MS`. */
const UNTHROTTLED_REPORTS = 10;
/** More reports than this in one window fail the job. */
const MAX_REPORTS = 50_000;
const THROTTLE_MS = 250;
const PART_STATES = ["fetching", "active", "invalid", "failing"];

function sanitisePart({ name, state, message }: Part): Part {
  if (!PART_STATES.includes(state)) throw new TypeError(`A part's state must be one of ${PART_STATES.join(", ")}`);
  return {
    name: toSafeText(String(name), 100),
    state,
    message: message == null ? undefined : toSafeText(String(message), 300),
  };
}

/** Returns the fields that the plugin has set, cut down to what the server accepts. */
function sanitiseProgress({ percent, message, parts }: Progress): Progress {
  const progress: Progress = {};
  if (Number.isFinite(percent)) progress.percent = Math.min(100, Math.max(0, Number(percent)));
  if (message != null) progress.message = toSafeText(String(message), 500);
  if (parts) progress.parts = parts.slice(0, 1000).map(sanitisePart);
  return progress;
}

/** Returns a job's `status` function. When reports come quickly, they are merged and sent a few times a second. */
export function createProgressReporter(runningJob: RunningJob): (progress: Progress) => void {
  const reports = new WindowCounter(WINDOW_MS);
  let unsent: Progress | undefined;
  let timer: NodeJS.Timeout | undefined;
  let sentAt = 0;

  function flush(): void {
    clearTimeout(timer);
    if (unsent) runningJob.send({ type: "progress", id: runningJob.id, progress: unsent });
    unsent = undefined;
    timer = undefined;
    sentAt = performance.now();
  }

  runningJob.beforeEnd(flush);
  return (progress) => {
    const count = reports.add();
    if (count > MAX_REPORTS) {
      runningJob.failForFlooding(`status: over ${MAX_REPORTS} reports in 2 s. Report once a step, not once a row`);
    }
    unsent = { ...unsent, ...sanitiseProgress(progress ?? {}) };
    // The timer cannot fire during long synchronous work, so the clock is checked here as well.
    if (count <= UNTHROTTLED_REPORTS || performance.now() - sentAt > THROTTLE_MS) flush();
    else timer ??= setTimeout(flush, THROTTLE_MS);
  };
}
