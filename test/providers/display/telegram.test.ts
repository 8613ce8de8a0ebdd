import { expect, test } from "vitest";
import plugin from "@/providers/display/telegram";
import { deliver, failure, item, items, OVERSIZED } from "./deliver";
import { OLD_CHAT, refusal, startTelegram, visibleText } from "./stand-ins/telegram";

async function textsFor(batch) {
  await using telegram = await startTelegram();
  await deliver(plugin, { config: telegram.config, batch });
  return telegram.messages.map(({ text }) => text);
}

test("an item is its linked title, its excerpt and its provider", async () => {
  expect(await textsFor([item({ url: "https://example.com/?a=1&b=2", excerpt: "Late" })])).toEqual([
    '<b><a href="https://example.com/?a=1&amp;b=2">Story 7</a></b>\nLate\n<i>Harbour</i>',
  ]);
});

test("a burst is one summary", async () => {
  expect((await textsFor(items(37))).map(visibleText)).toEqual([
    expect.stringMatching(/^37 new from Harbour\n• Story 37\n.*• Story 28\nand 27 more$/s),
  ]);
});

test("collected text looks unchanged, but never becomes markup, a mention, a command or a tag", async () => {
  const text = '<b>bold</b> &amp; "@durov" /start #news and/or';
  const [seen] = (await textsFor([item({ title: text, excerpt: text, provider: { name: text } })])).map(visibleText);
  expect(seen.replaceAll("\u2060", "")).toBe([text, text, text].join("\n"));
  expect(seen).not.toMatch(/@\w| [/#]\w/);
});

test.each(OVERSIZED)("$count oversized items of $unit fit the limits", async ({ batch }) => {
  expect(await textsFor(batch)).toHaveLength(1);
});

test("a group that has become a supergroup is followed, and its new id kept", async () => {
  await using telegram = await startTelegram();
  const config = await deliver(plugin, { config: { ...telegram.config, chatId: OLD_CHAT } });
  expect(config.chatId).toBe(telegram.config.chatId);
  expect(telegram.messages).toHaveLength(1);
});

test.each([
  [{ token: "1:wrong" }, "token is wrong"],
  [{ chatId: "@nobody" }, "no such chat"],
])("with %j the batch is kept for a retry", async (change, words) => {
  await using telegram = await startTelegram();
  const config = { ...telegram.config, ...change };
  await expect(deliver(plugin, { config })).rejects.toMatchObject(failure("Error", words));
});

test.each([
  [refusal(429, "Too Many Requests: retry after 35", { retry_after: 35 }), failure("RetryLater", "429", 35)],
  [refusal(403, "Forbidden: bot was blocked by the user"), failure("Error", "may not post")],
  [refusal(400, "Bad Request: message is too long"), failure("PermanentError", "too long")],
  [{ status: 502, body: "Bad gateway" }, failure("Error", "The problem is on that server")],
  [{ status: 200, body: "<h1>Welcome</h1>" }, failure("Error", "not a Bot API server")],
])("the response %j causes the right kind of error", async (answer, expected) => {
  await using telegram = await startTelegram();
  telegram.refusals.push(answer);
  await expect(deliver(plugin, { config: telegram.config })).rejects.toMatchObject(expected);
});
