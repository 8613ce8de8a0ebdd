import { expect, test } from "vitest";
import plugin from "@/providers/display/ntfy";
import { deliver, failure, item, items, OVERSIZED, PUBLIC_URL } from "./deliver";
import { refusal, startNtfy } from "./stand-ins/ntfy";

test("an item is a notification in plain text that opens its page", async () => {
  await using ntfy = await startNtfy();
  const config = { ...ntfy.config, priority: "high" };
  await deliver(plugin, { config, batch: [item({ title: "Fähre\r\nX-Priority: 5", excerpt: "**Late**" })] });
  expect(ntfy.messages).toEqual([
    {
      topic: config.topic,
      title: "Fähre X-Priority: 5",
      message: "**Late**",
      click: "https://example.com/7",
      priority: 4,
    },
  ]);
});

test("several items share a notification that opens the app", async () => {
  await using ntfy = await startNtfy();
  await deliver(plugin, { config: ntfy.config, batch: items(2) });
  expect(ntfy.messages).toMatchObject([
    { title: "2 new from Harbour", message: "Story 2\nStory 1", click: `${PUBLIC_URL}/` },
  ]);
});

test("a login works instead of a token, and with neither the batch is kept for a retry", async () => {
  await using ntfy = await startNtfy();
  const config = { ...ntfy.config, token: undefined };
  await expect(deliver(plugin, { config })).rejects.toMatchObject(failure("Error", "Check the access token"));
  await deliver(plugin, { config: { ...config, login: { username: "ada", password: "open sesame" } } });
  expect(ntfy.messages).toHaveLength(1);
});

test.each([
  ["https://ntfy.example.com/", true],
  ["https://example.com/ntfy", true],
  ["https://ntfy.example.com/my-topic", false],
])("the server %s is accepted: %s", (server, accepted) => {
  expect(plugin.config.safeParse({ server, topic: "news" }).success).toBe(accepted);
});

test.each(OVERSIZED)(
  "$count oversized items of $unit fit the limits, and keep every line",
  async ({ batch, count }) => {
    await using ntfy = await startNtfy();
    await deliver(plugin, { config: ntfy.config, batch });
    expect(ntfy.messages[0].message.split("\n")).toHaveLength(Math.min(count, 11));
  },
);

test.each([
  [refusal(42901, "limit reached: too many requests"), failure("RetryLater", "too many requests", 5)],
  [refusal(42908, "limit reached: too many messages"), failure("RetryLater", "too many messages", 3600)],
  [{ status: 429, headers: { "retry-after": "90" } }, failure("RetryLater", "429", 90)],
  [refusal(40010, "invalid request: topic name is disallowed"), failure("Error", "disallowed")],
  [{ status: 200, body: "<!DOCTYPE html><title>Sign in</title>" }, failure("Error", "a web page")],
  [refusal(41301, "attachment too large, or bandwidth limit reached"), failure("Error", "bandwidth")],
  [refusal(41303, "JSON body too large"), failure("PermanentError", "too large")],
])("the response %j causes the right kind of error", async (answer, expected) => {
  await using ntfy = await startNtfy();
  ntfy.refusals.push(answer);
  await expect(deliver(plugin, { config: ntfy.config })).rejects.toMatchObject(expected);
});
