import { DAY_MS } from "@/common/time";
import type { NewItem } from "@/core";
import type { Failure } from "../../sandbox/protocol";
import type { DeliveryBatch, DisplayRecord } from "../../store";
import { backOffMs, DELIVERY_CURVE } from "../schedule/back-off";

const CRASHES_BEFORE_SETTING_ASIDE = 8;
/** Nothing tells an outage from a batch that a plugin will always refuse, except that an outage ends. */
const PATIENCE_MS = 3 * DAY_MS;
/** About two minutes of failing. */
const FAILURES_BEFORE_NOTICE = 8;

type Attempt = {
  display: Pick<DisplayRecord, "id" | "name" | "failures" | "setAside">;
  batch: DeliveryBatch;
  failure: Failure;
  /** The batch holds nothing but notices of the system provider. */
  onlyNotices?: boolean;
};

export type RetryDecision = { setAside: boolean; nextAttemptAt: Date | null; notice?: NewItem };

/** What follows a failed delivery: a wait before the next try, or setting the batch aside so that later ones go on. */
export function retryDecision(
  { display, batch, failure, onlyNotices }: Attempt,
  now: Date,
  random: number,
): RetryDecision {
  const attempts = batch.attempts + 1;
  const setAside =
    Boolean(failure.permanent) ||
    (Boolean(failure.crashed) && attempts >= CRASHES_BEFORE_SETTING_ASIDE) ||
    (attempts >= FAILURES_BEFORE_NOTICE && now.getTime() - batch.firstTryAt.getTime() > PATIENCE_MS);
  const notice = (title: string): NewItem => ({
    title,
    text: failure.message,
    tags: ["failing"],
    data: { displayId: display.id },
  });
  // A notice may itself be mapped to this display and be set aside, which must not lead to yet another.
  if (setAside)
    return {
      setAside,
      nextAttemptAt: null,
      notice: display.setAside && onlyNotices ? undefined : notice(`A delivery to ${display.name} was set aside`),
    };

  const wait = backOffMs(DELIVERY_CURVE, { failures: attempts, failure, random });
  const isNews = display.failures + 1 === FAILURES_BEFORE_NOTICE;
  return {
    setAside,
    nextAttemptAt: new Date(now.getTime() + wait),
    notice: isNews ? notice(`${display.name} is failing`) : undefined,
  };
}
