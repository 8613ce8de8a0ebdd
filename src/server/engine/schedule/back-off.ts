import { HOUR_MS } from "@/common/time";
import type { Failure } from "../../sandbox/protocol";
import { nextRun, type Timetable } from "./next-run";
import { intervalMs } from "./parse";

export const MAX_ASKED_WAIT_MS = 24 * HOUR_MS;
const MAX_RUN_BACK_OFF_MS = 6 * HOUR_MS;

type Curve = { firstMs: number; maxMs: number };

export const LISTENER_CURVE: Curve = { firstMs: 1000, maxMs: 15 * 60_000 };
export const DELIVERY_CURVE: Curve = { firstMs: 1000, maxMs: 15 * 60_000 };

/** How a run or a delivery ended. `random` is from 0 to 1. */
export type Setback = { failures: number; failure?: Failure; postponeSeconds?: number; random: number };

/** Doubles with each failure in a row, less up to a quarter so that what failed together does not return together. */
export function backOffMs({ firstMs, maxMs }: Curve, { failures, failure, postponeSeconds, random }: Setback): number {
  const doubled = failure?.permanent ? maxMs : Math.min(maxMs, firstMs * 2 ** (failures - 1));
  const asked = Math.min(MAX_ASKED_WAIT_MS, (failure?.retryAfterSeconds ?? postponeSeconds ?? 0) * 1000);
  return Math.round(Math.max(failures ? doubled * (1 - random / 4) : 0, asked));
}

/** When a scheduled provider runs next: never sooner than its schedule says, and with cron only at one of its times. */
export function nextRunAfter(timetable: Timetable, now: Date, setback: Setback): Date {
  const regular = nextRun(timetable, now);
  const interval = intervalMs(timetable.schedule);
  const firstMs = interval ?? 60_000;
  const earliest =
    now.getTime() + backOffMs({ firstMs: Math.min(firstMs, MAX_RUN_BACK_OFF_MS), maxMs: MAX_RUN_BACK_OFF_MS }, setback);
  if (earliest <= regular.getTime()) return regular;
  return interval ? new Date(earliest) : nextRun(timetable, new Date(earliest - 1));
}
