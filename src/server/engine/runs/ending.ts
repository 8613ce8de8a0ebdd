import { HOUR_MS } from "@/common/time";
import type { NewItem } from "@/core";
import type { Failure } from "../../sandbox/protocol";
import type { RunCompletion, StartedRun } from "../../store";
import { backOffMs, LISTENER_CURVE, nextRunAfter, type Setback } from "../schedule/back-off";

/** A listener that lasted this long was working, so its end starts a new count of failures. */
const STEADY_MS = 60_000;
const RELISTEN_MS = 3000;
const FAILURES_BEFORE_NOTICE = 3;
const LONG_WAIT_MS = 6 * HOUR_MS;

type Result = { failure?: Failure; postponeSeconds?: number; now: Date; random: number };

function nextTime({ kind, provider }: StartedRun, now: Date, setback: Setback): Date | undefined {
  if (kind === "listen")
    return new Date(now.getTime() + (setback.failure ? backOffMs(LISTENER_CURVE, setback) : RELISTEN_MS));
  const { schedule } = provider;
  // In the ordinary case the scheduler has set the next time already.
  const ordinary = !setback.failure && !provider.failures && !setback.postponeSeconds;
  return kind === "receive" || !schedule || ordinary
    ? undefined
    : nextRunAfter({ ...provider, schedule }, now, setback);
}

function noticeOf({ provider }: StartedRun, failure: Failure): NewItem {
  return {
    title: `${provider.name} is failing`,
    text: failure.message,
    tags: ["failing"],
    data: { providerId: provider.id },
  };
}

/** What the end of a run means for its provider: its health, its next run, and whether the owner is told. */
export function endingOf(
  run: StartedRun,
  { failure, postponeSeconds, now, random }: Result,
): Pick<RunCompletion, "error" | "failures" | "next" | "notice"> {
  // A request that was refused as bad is its sender's fault, and says nothing of the provider's health.
  if (run.kind === "receive" && failure?.permanent) return { error: failure.message };
  // Nor does a request that succeeds show that a failed listener, which waits for its next start, works again.
  if (run.kind === "receive" && !failure && run.provider.nextRunAt) return {};
  const { schedule, timezone } = run.provider;
  const wasSteady = run.kind === "listen" && now.getTime() - run.startedAt.getTime() >= STEADY_MS;
  const failures = failure ? (wasSteady ? 0 : run.provider.failures) + 1 : 0;
  const at = nextTime(run, now, { failures, failure, postponeSeconds, random });
  // One failure is usually a passing one, and not worth an alert, unless the next try is far off.
  const isSerious =
    failures >= FAILURES_BEFORE_NOTICE || failure?.permanent || (at && at.getTime() - now.getTime() > LONG_WAIT_MS);
  return {
    error: failure?.message,
    failures,
    next: at && { at, schedule, timezone },
    notice: failure && isSerious ? noticeOf(run, failure) : undefined,
  };
}
