import { expect, test } from "vitest";
import { PasswordAttemptLimiter } from "@/server/auth/rate-limits";

test("the wait after wrong passwords ends, even if the clock is set back meanwhile", () => {
  let now = Date.UTC(2026, 0, 2);
  const attempts = new PasswordAttemptLimiter(() => now);
  for (let count = 0; count < 5; count++) attempts.countAttempt("client");
  now = Date.UTC(2026, 0, 1);
  expect(() => attempts.countAttempt("client")).toThrow("Try again in 2 s");
  now += 2000;
  expect(() => attempts.countAttempt("client")).not.toThrow();
});
