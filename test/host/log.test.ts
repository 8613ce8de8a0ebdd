import { closeSync, existsSync, openSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { createLog, outputTo } from "@/server/log";

function recordedLog() {
  const lines = [];
  return { lines, log: createLog("info", { write: (line) => lines.push(JSON.parse(line)) }) };
}

test("a line is JSON with a level, a time, a message and its fields", () => {
  const { log, lines } = recordedLog();
  log.debug("Not at this level");
  log.warn({ providerId: 7 }, "A run failed");
  expect(lines).toEqual([
    { level: "warn", time: expect.stringMatching(/^20.*Z$/), providerId: 7, msg: "A run failed" },
  ]);
});

test("an error that repeats is written once a minute with its count, and does not hide other errors", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const { log, lines } = recordedLog();
  for (let second = 0; second <= 60; second += 2) {
    log.error({ err: new Error("The disk is full") }, "It failed");
    if (second === 10) log.error({ err: new Error("Something else") }, "It failed");
    vi.advanceTimersByTime(2000);
  }
  expect(lines.map(({ err, repeats }) => [err.message, repeats])).toEqual([
    ["The disk is full", undefined],
    ["Something else", undefined],
    ["The disk is full", 29],
  ]);
});

test.skipIf(!existsSync("/dev/full"))("logging to a full disk does not stop the process", () => {
  const descriptor = openSync("/dev/full", "w");
  onTestFinished(() => closeSync(descriptor));
  const log = createLog("info", outputTo(descriptor));
  expect(() => {
    for (let line = 0; line < 2000; line++) log.info("x".repeat(1000));
  }).not.toThrow();
});
