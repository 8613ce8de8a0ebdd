import { expect, test } from "vitest";
import plugin from "@/providers/display/discord";
import { deliver, failure, item, items, OVERSIZED } from "./deliver";
import { startDiscord } from "./stand-ins/discord";

async function embedsFor(batch, more = {}) {
  await using discord = await startDiscord();
  await deliver(plugin, { config: discord.config, batch, ...more });
  expect(discord.messages.map((message) => message.allowed_mentions)).toEqual([{ parse: [] }]);
  return discord.messages[0].embeds;
}

test("an item is an embed, and Discord is asked to confirm it in the thread that the URL names", async () => {
  await using discord = await startDiscord();
  const config = { url: `${discord.config.url}?thread_id=5` };
  await deliver(plugin, { config, batch: [item({ excerpt: "Late: again" })] });
  expect(discord.requests[0].url).toMatch(/\?thread_id=5&wait=true$/);
  expect(discord.messages[0].embeds).toEqual([
    { title: "Story 7", url: "https://example.com/7", description: "Late: again", footer: { text: "Harbour" } },
  ]);
});

test("a burst is one summary, and no URL can break out of its link's markup", async () => {
  const [embed] = await embedsFor(items(12, { url: "https://example.com/a_(b)" }));
  expect(embed).toMatchObject({ title: "12 new from Harbour", footer: { text: "and 2 more" } });
  expect(embed.description.split("\n")[0]).toBe("• Story 12 · [open](https://example.com/a_%28b%29)");
});

test.each([
  ["@everyone <@123> <#4>", "@\u2060everyone \\<@123> \\<#4>"],
  ["**a** _b_ ~~c~~ ||d|| `e` \\", "\\*\\*a\\*\\* \\_b\\_ \\~\\~c\\~\\~ \\|\\|d\\|\\| \\`e\\` \\\\"],
  ["[bank](https://example.com)", "\\[bank\\](https\\://example.com)"],
  ["# Big\n> quoted", "\\# Big > quoted"],
  ["1. First :smile:", "1\\. First \\:smile:"],
])("%j stays text", async (text, sent) => {
  expect(await embedsFor([item({ title: text, excerpt: text })])).toMatchObject([{ title: sent, description: sent }]);
});

test("a link is left out where it would hide an embed or make Discord reject the message", async () => {
  const batch = [item(), item(), item({ url: undefined })];
  const embeds = await embedsFor(batch, { publicUrl: "http://localhost:3000" });
  expect(embeds.map(({ url }) => url)).toEqual(["https://example.com/7", undefined, undefined]);
});

test.each(OVERSIZED)("$count oversized items of $unit fit the limits", async ({ batch, count }) => {
  expect(await embedsFor(batch)).toHaveLength(count === 3 ? 3 : 1);
});

test.each([
  [{ status: 429, body: { retry_after: 6.457, global: false } }, failure("RetryLater", "429", 6.457)],
  [{ status: 429, body: "<h1>Banned</h1>", headers: { "retry-after": "600" } }, failure("RetryLater", "429", 600)],
  [{ status: 404, body: { code: 10015, message: "Unknown Webhook" } }, failure("Error", "was deleted")],
  [{ status: 401, body: { code: 50027 } }, failure("Error", "token is wrong")],
  [{ status: 400, body: { code: 50035, errors: { webhook_id: {} } } }, failure("Error", "400")],
  [{ status: 400, body: { code: 50035, errors: { embeds: {} } } }, failure("PermanentError", "400")],
  [{ status: 200, body: "<!DOCTYPE html><title>Sign in</title>" }, failure("Error", "a web page")],
  [{ status: 400, body: { embeds: ["0"] } }, failure("PermanentError", "400")],
  [{ status: 400, body: { code: 200000, message: "Blocked" } }, failure("PermanentError", "Blocked")],
])("the response %j causes the right kind of error", async (answer, expected) => {
  await using discord = await startDiscord();
  discord.refusals.push(answer);
  await expect(deliver(plugin, { config: discord.config })).rejects.toMatchObject(expected);
});
