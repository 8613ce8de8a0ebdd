import { expect, test } from "vitest";
import { Attempts } from "@/server/auth/attempts";

test("the wait after wrong passwords ends, also if the clock is set back meanwhile", () => {
  let now = Date.UTC(2026, 0, 2);
  const attempts = new Attempts(() => now);
  for (let count = 0; count < 5; count++) attempts.begin("client");
  now = Date.UTC(2026, 0, 1);
  expect(() => attempts.begin("client")).toThrow("Try again in 2 s");
  now += 2000;
  expect(() => attempts.begin("client")).not.toThrow();
});
