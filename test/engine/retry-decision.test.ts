import { expect, test } from "vitest";
import { retryDecision } from "@/server/engine/deliveries/retry-decision";
import { DAY } from "../support/fake-clock";

const now = new Date("2026-03-10T00:00Z");

test.each([
  ["an outage of two days is waited out", { attempts: 200, age: 2 * DAY }, false],
  ["a batch that has failed for over three days is set aside", { attempts: 300, age: 4 * DAY }, true],
  ["one that is old only because the app was down is not", { attempts: 1, age: 9 * DAY }, false],
  ["a few crashes are retried", { attempts: 3, crashed: true }, false],
  ["a batch that crashes its plugin each time is set aside", { attempts: 7, crashed: true }, true],
])("%s", (_, { attempts, age = 0, crashed }, deadLetter) => {
  const attempt = {
    display: { id: 1, name: "Chat", failures: attempts, setAside: 0 },
    batch: { attempts, firstTryAt: new Date(now - age) },
    failure: { message: "No", crashed },
  };
  expect(retryDecision(attempt, now, 0).deadLetter).toBe(deadLetter);
});

test("the owner is notified at a display's eighth consecutive failure, and only then", () => {
  const notices = Array.from({ length: 20 }, (_, failures) => {
    const display = { id: 1, name: "Chat", failures, setAside: 0 };
    const batch = { attempts: failures, firstTryAt: now };
    return retryDecision({ display, batch, failure: { message: "No" } }, now, 0).notice ?? [];
  });
  expect(notices.flat()).toEqual([notices[7]]);
  expect(notices[7]).toMatchObject({ title: "Chat is failing", text: "No" });
});
