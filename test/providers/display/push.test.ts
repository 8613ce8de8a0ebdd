import { expect, test } from "vitest";
import { generateVAPIDKeys } from "web-push";
import plugin from "@/providers/display/push";
import { startPushService } from "../../support/push-service";
import { deliver, failure, item, items, OVERSIZED, PUBLIC_URL } from "./deliver";

const vapid = generateVAPIDKeys();

async function startDevice() {
  const service = await startPushService();
  const config = { subscription: JSON.stringify(service.subscribe(vapid.publicKey)), vapid: JSON.stringify(vapid) };
  return { ...service, config, payloads: () => service.messages.map(({ payload }) => payload) };
}

test("an item arrives signed and encrypted, with the URL that opens it", async () => {
  await using device = await startDevice();
  await deliver(plugin, { config: device.config, batch: [item({ excerpt: "Fähre ⛴" })], deliveryId: "id" });
  expect(device.payloads()).toEqual([{ title: "Story 7", body: "Fähre ⛴", url: `${PUBLIC_URL}/?item=7`, tag: "id.0" }]);
});

test("a small batch is one notification per item, and a retry reuses the same tags", async () => {
  await using device = await startDevice();
  const delivery = { config: device.config, batch: items(2), deliveryId: "id" };
  device.refusals.push(undefined, { status: 500 });
  await expect(deliver(plugin, delivery)).rejects.toThrow("500");
  await deliver(plugin, delivery);
  expect(device.payloads().map(({ title, tag }) => `${title} ${tag}`)).toEqual([
    "Story 1 id.0",
    "Story 1 id.0",
    "Story 2 id.1",
  ]);
});

test("a burst is one notification, which opens the dashboard", async () => {
  await using device = await startDevice();
  await deliver(plugin, { config: device.config, batch: items(37) });
  expect(device.payloads()).toMatchObject([{ title: "37 new from Harbour", url: `${PUBLIC_URL}/` }]);
});

test.each(OVERSIZED)("$count oversized items of $unit fit the payload", async ({ batch, count }) => {
  await using device = await startDevice();
  await deliver(plugin, { config: device.config, batch });
  const whole = device.payloads().map(({ title, body }) => title.endsWith("…") && (title + body).isWellFormed());
  expect(whole).toEqual(Array(count === 3 ? 3 : 1).fill(true));
});

test.each([
  [PUBLIC_URL, PUBLIC_URL],
  ...["http://news.example.org", "https://localhost:3000", "https://nas.local", "https://10.0.0.2"].map((url) => [
    url,
    "mailto:information-aggregator@example.com",
  ]),
])("at %s the app signs as %s", async (publicUrl, subject) => {
  await using device = await startDevice();
  await deliver(plugin, { config: device.config, publicUrl });
  expect(device.messages[0].claims.sub).toBe(subject);
});

test.each([404, 410])("%i ends the subscription, after which every batch fails and is retried", async (status) => {
  await using device = await startDevice();
  device.refusals.push({ status });
  const config = { ...device.config };
  const delivery = { config, batch: items(2), updateConfig: async (patch) => Object.assign(config, patch) };
  await expect(deliver(plugin, delivery)).rejects.toMatchObject(failure("Error", "has unsubscribed"));
  expect(config.subscription).toBe("");
  await expect(deliver(plugin, delivery)).rejects.toMatchObject(failure("Error", "no longer subscribed"));
  expect(device.requests).toHaveLength(1);
});

test.each([
  ...[400, 401, 413, 500].map((status) => [{ status }, failure("Error", `answered ${status}`)]),
  [{ status: 302, headers: { location: "/gone" } }, failure("Error", "redirect")],
  [{ status: 429, headers: { "retry-after": "60" } }, failure("RetryLater", "429", 60)],
])("the response %j is retried", async (answer, expected) => {
  await using device = await startDevice();
  device.refusals.push(answer);
  await expect(deliver(plugin, { config: device.config })).rejects.toMatchObject(expected);
});

test.each([
  ["another pair of keys", generateVAPIDKeys(), "VapidPkHashMismatch"],
  ["another private key", { ...vapid, privateKey: generateVAPIDKeys().privateKey }, "BadJwtToken"],
  ["a damaged key", { ...vapid, privateKey: "short" }, "keys are damaged"],
])("with %s nothing arrives, and the error says why", async (_, keys, words) => {
  await using device = await startDevice();
  const config = { ...device.config, vapid: JSON.stringify(keys) };
  await expect(deliver(plugin, { config })).rejects.toMatchObject(failure("Error", words));
  expect(device.messages).toEqual([]);
});
