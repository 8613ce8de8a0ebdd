// Decides what follows a failed delivery: a retry after a back-off, or dead-lettering the batch so that later ones can
// be sent. The API and the screens call a dead letter "set aside".
import { DAY_MS } from "@/common/time";
import type { NewItem } from "@/core";
import type { Failure } from "../../sandbox/protocol";
import type { DeliveryBatch, DisplayRecord } from "../../store";
import { backOffMs, DELIVERY_BACK_OFF } from "../schedule/back-off";

/** A batch is dead-lettered if it crashes the plugin and has been attempted at least this many times. */
const MAX_ATTEMPTS_ON_CRASH = 8;
/** An outage looks just like a batch that will always be rejected, so ordinary failures are retried for this long. */
const RETRY_FOR_MS = 3 * DAY_MS;
/**
 * The owner gets a notice when a display has failed this many times in a row, which takes about two minutes with the
 * back-off. A batch also gets at least this many attempts before it is given up for its age.
 */
const FAILURES_BEFORE_NOTICE = 8;

type FailedDelivery = {
  display: Pick<DisplayRecord, "id" | "name" | "failures" | "setAside">;
  batch: DeliveryBatch;
  failure: Failure;
  /** All items in the batch are the app's own notices. */
  onlyNotices?: boolean;
};

type RetryDecision = { deadLetter: boolean; nextAttemptAt: Date | null; notice?: NewItem };

export function retryDecision(
  { display, batch, failure, onlyNotices }: FailedDelivery,
  now: Date,
  random: number,
): RetryDecision {
  const notice = (title: string): NewItem => ({
    title,
    text: failure.message,
    tags: ["failing"],
    data: { displayId: display.id },
  });
  const attempts = batch.attempts + 1;
  const keepsCrashing = failure.crashed && attempts >= MAX_ATTEMPTS_ON_CRASH;
  const hasFailedTooLong =
    attempts >= FAILURES_BEFORE_NOTICE && now.getTime() - batch.firstTryAt.getTime() > RETRY_FOR_MS;
  if (failure.permanent || keepsCrashing || hasFailedTooLong) {
    // No notice is posted if the batch holds only notices and the display already has dead letters. Each notice may be
    // mapped to this display and be dead-lettered in turn, which would never end.
    const hasDeadLetters = display.setAside > 0;
    const wouldLoop = hasDeadLetters && onlyNotices;
    return {
      deadLetter: true,
      nextAttemptAt: null,
      notice: wouldLoop ? undefined : notice(`A delivery to ${display.name} was set aside`),
    };
  }

  const waitMs = backOffMs(DELIVERY_BACK_OFF, { failures: attempts, failure, random });
  const reachesThreshold = display.failures + 1 === FAILURES_BEFORE_NOTICE;
  return {
    deadLetter: false,
    nextAttemptAt: new Date(now.getTime() + waitMs),
    notice: reachesThreshold ? notice(`${display.name} is failing`) : undefined,
  };
}
