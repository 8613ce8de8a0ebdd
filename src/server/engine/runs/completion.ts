// Decides what the end of a run means for its provider: its count of failures, its next run, and whether the owner is
// notified. These are pure functions.
import { HOUR_MS, MINUTE_MS } from "@/common/time";
import type { NewItem } from "@/core";
import type { Failure } from "../../sandbox/protocol";
import type { RunCompletion, StartedRun } from "../../store";
import { type BackOffInput, backOffMs, LISTENER_BACK_OFF, nextRunAfter } from "../schedule/back-off";

/** A listener that ran for this long was working, so its earlier failures no longer count. */
const STABLE_LISTENER_MS = MINUTE_MS;
/** The pause before a listener that ended without an error is started again. */
const RESTART_LISTENER_MS = 3000;
const FAILURES_BEFORE_NOTICE = 3;
const LONG_WAIT_MS = 6 * HOUR_MS;

type RunEnd = { failure?: Failure; postponeSeconds?: number; now: Date; random: number };

/** Returns the provider's new next-run time, or undefined to keep the one that is stored. */
function newNextRun({ kind, provider }: StartedRun, now: Date, input: BackOffInput): Date | undefined {
  if (kind === "listen") {
    const waitMs = input.failure ? backOffMs(LISTENER_BACK_OFF, input) : RESTART_LISTENER_MS;
    return new Date(now.getTime() + waitMs);
  }
  const { schedule } = provider;
  if (kind === "receive" || !schedule) return undefined;
  // The scheduler set the next time when it queued this run. That time stands unless this run failed, succeeded after
  // earlier failures, or called `postpone`.
  if (!input.failure && !provider.failures && !input.postponeSeconds) return undefined;
  return nextRunAfter({ ...provider, schedule }, now, input);
}

function failureNotice({ provider }: StartedRun, failure: Failure): NewItem {
  return {
    title: `${provider.name} is failing`,
    text: failure.message,
    tags: ["failing"],
    data: { providerId: provider.id },
  };
}

/** Returns what to store with the end of a run. Where `failures` is left out, the provider's health stays as it is. */
export function completionOf(
  run: StartedRun,
  { failure, postponeSeconds, now, random }: RunEnd,
): Pick<RunCompletion, "error" | "failures" | "next" | "notice"> {
  // The plugin rejected an incoming request as invalid. That is the sender's mistake, not a failure of the provider.
  if (run.kind === "receive" && failure?.permanent) return { error: failure.message };
  // A successful request does not show that the provider's failed listener works again, so the provider's health stays
  // as it is while that listener waits to be restarted. Only then does a provider that receives requests have a
  // `nextRunAt`.
  if (run.kind === "receive" && !failure && run.provider.nextRunAt) return {};

  const { schedule, timezone } = run.provider;
  const wasStableListener = run.kind === "listen" && now.getTime() - run.startedAt.getTime() >= STABLE_LISTENER_MS;
  const earlierFailures = wasStableListener ? 0 : run.provider.failures;
  const failures = failure ? earlierFailures + 1 : 0;
  const at = newNextRun(run, now, { failures, failure, postponeSeconds, random });
  // The owner gets a notice from the third failure in a row, since the first two are usually temporary. It comes sooner
  // if a failure is permanent, or if the next attempt is more than six hours away.
  const isNextAttemptFarOff = at !== undefined && at.getTime() - now.getTime() > LONG_WAIT_MS;
  const isSerious = failures >= FAILURES_BEFORE_NOTICE || failure?.permanent || isNextAttemptFarOff;
  return {
    error: failure?.message,
    failures,
    next: at && { at, schedule, timezone },
    notice: failure && isSerious ? failureNotice(run, failure) : undefined,
  };
}
