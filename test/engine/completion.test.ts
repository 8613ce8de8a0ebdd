// What the end of a run means for its provider's health, its next run and the owner's notices.
import { expect, test } from "vitest";
import { completionOf } from "@/server/engine/runs/completion";
import { DAY, MINUTE } from "../support/fake-clock";

const now = new Date("2026-03-10T00:00Z");
const DOWN = { message: "Down" };
const PERMANENT = { message: "Gone", permanent: true };

function complete({ kind = "scheduled", lasted = 0, failure = undefined, ...provider }) {
  const run = {
    kind,
    startedAt: new Date(now - lasted),
    provider: { id: 1, name: "Harbour", schedule: "10m", timezone: null, failures: 0, nextRunAt: null, ...provider },
  };
  return completionOf(run, { failure, now, random: 0 });
}

test.each([
  ["a first failure", { failure: DOWN }, false],
  ["a second failure", { failure: DOWN, failures: 1 }, false],
  ["a third failure", { failure: DOWN, failures: 2 }, true],
  ["a first failure that is permanent", { failure: PERMANENT, schedule: null }, true],
  ["a first failure with a day until the next attempt", { failure: { ...DOWN, retryAfterSeconds: DAY / 1000 } }, true],
  ["a success after many failures", { failures: 9 }, false],
])("%s, %j, is reported to the owner: %s", (_, run, isReported) => {
  expect(complete(run).notice?.title).toBe(isReported ? "Harbour is failing" : undefined);
});

test.each([
  [MINUTE - 1, 6, 32_000],
  [MINUTE, 1, 1000],
])("a listener with 5 failures that dies after %i ms has %i, and restarts after %i ms", (lasted, failures, wait) => {
  expect(complete({ kind: "listen", schedule: null, failures: 5, lasted, failure: DOWN })).toMatchObject({
    failures,
    next: { at: new Date(Number(now) + wait) },
  });
});

test("a request that the plugin rejects leaves the provider's health alone, but one that it fails on does not", () => {
  expect(complete({ kind: "receive", schedule: null, failure: PERMANENT })).toEqual({ error: "Gone" });
  expect(complete({ kind: "receive", schedule: null, failure: DOWN })).toMatchObject({ error: "Down", failures: 1 });
});
