import { expect, test } from "vitest";
import plugin from "@/providers/display/slack";
import { deliver, failure, item, items, OVERSIZED, PUBLIC_URL } from "./deliver";
import { startSlack } from "./stand-ins/slack";

const elementsOf = ({ blocks }) => blocks.flatMap((block) => block.elements[0].elements);
const linksOf = (message) => elementsOf(message).flatMap(({ url }) => url ?? []);

test("three items share one message, each linked to its page, or else to the app", async () => {
  await using slack = await startSlack();
  const batch = [item({ id: 1 }), item({ id: 2, url: undefined }), item({ id: 3, url: "slack://open" })];
  await deliver(plugin, { config: slack.config, batch });
  expect(slack.messages.map(linksOf)).toEqual([
    ["https://example.com/1", `${PUBLIC_URL}/?item=2`, `${PUBLIC_URL}/?item=3`],
  ]);
});

test("a burst is one summary of the latest ten, and a digest is a summary however short it is", async () => {
  await using slack = await startSlack();
  await deliver(plugin, { config: slack.config, batch: items(37) });
  await deliver(plugin, { config: slack.config, batch: items(2), digest: true });
  expect(slack.messages.map(({ text }) => text)).toEqual(["37 new from Harbour", "2 new from Harbour"]);
  expect(linksOf(slack.messages[0])).toHaveLength(11);
  expect(elementsOf(slack.messages[0]).at(-1).text).toBe("\nand 27 more");
});

test("collected text is never a mention or markup", async () => {
  await using slack = await startSlack();
  const title = "<!channel> *now* & <@U123>";
  await deliver(plugin, { config: slack.config, batch: [item({ title, excerpt: "<!here>" })] });
  expect(slack.messages).toMatchObject([{ text: "&lt;!channel&gt; *now* &amp; &lt;@U123&gt;", mrkdwn: false }]);
  expect(elementsOf(slack.messages[0]).map(({ text }) => text)).toEqual([title, "\n<!here>", "\nHarbour"]);
});

test.each(OVERSIZED)("$count oversized items of $unit fit the limits", async ({ batch }) => {
  await using slack = await startSlack();
  await deliver(plugin, { config: slack.config, batch });
  expect(slack.messages).toHaveLength(1);
});

test.each([
  [{ status: 429, body: "rate_limited", headers: { "retry-after": "30" } }, failure("RetryLater", "429", 30)],
  [{ status: 404, body: "no_service" }, failure("Error", "Enter a new URL")],
  [{ status: 410, body: "channel_is_archived" }, failure("Error", "archived")],
  [{ status: 403, body: "action_prohibited" }, failure("Error", "admin")],
  [{ status: 502, body: "<h1>Bad gateway</h1>" }, failure("Error", "The problem is on that server")],
  [{ status: 302, headers: { location: "/" } }, failure("Error", "redirect")],
  [{ status: 200, body: "<!DOCTYPE html><title>Sign in</title>" }, failure("Error", "a web page")],
  [{ status: 200, body: { ok: false, error: "not_authed" } }, failure("Error", "not_authed")],
  [{ status: 400, body: "invalid_blocks" }, failure("PermanentError", "invalid_blocks")],
])("the response %j causes the right kind of error", async (answer, expected) => {
  await using slack = await startSlack();
  slack.refusals.push(answer);
  await expect(deliver(plugin, { config: slack.config })).rejects.toMatchObject(expected);
});
