import { expect, test } from "vitest";
import { rateLimitError } from "@/providers/shared/http";
import { THEIR_DATE, THEIR_SECONDS } from "./stand-ins/service";

test.each([
  ["Unix seconds", { reset: THEIR_SECONDS + 90 }, 90],
  ["a date", { reset: "2024-03-05T10:05:00.000123Z" }, 300],
  ["a Retry-After that is longer", { reset: THEIR_SECONDS + 90, "retry-after": 120 }, 120],
  ["a time that has passed", { reset: THEIR_SECONDS - 5 }, 1],
  ["nonsense", { reset: "soon" }, 60],
  ["nothing", {}, 60],
])("a 429 with %s asks for a wait by the service's clock", (_, headers, seconds) => {
  const response = new Response(null, { status: 429, headers: { date: THEIR_DATE, ...headers } });
  expect(rateLimitError(response, "reset")).toMatchObject({ name: "RetryLater", seconds });
});
