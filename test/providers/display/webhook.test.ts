import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import plugin from "@/providers/display/webhook";
import { startServer } from "../../support/server";
import { serve } from "../../support/site";
import { until } from "../../support/until";
import { deliver, failure, item, items } from "./deliver";
import { standIn } from "./stand-ins/service";

const startReceiver = () => standIn(() => ({ status: 204 }));
const KEY = Buffer.alloc(24, 0xfb);

test.each([
  [`whsec_${KEY.toString("base64")}`, KEY],
  ["a pässphrase", Buffer.from("a pässphrase")],
])("the secret %s signs the id, the time and the exact bytes of the body", async (secret, key) => {
  await using receiver = await startReceiver();
  const batch = [item({ title: "Fähre ⛴" })];
  await deliver(plugin, { config: { url: receiver.url, secret }, batch, deliveryId: "the-id" });
  const [{ headers, body }] = receiver.requests;
  const mac = createHmac("sha256", key).update(`the-id.${headers["webhook-timestamp"]}.`).update(body);
  expect(headers).toMatchObject({ "webhook-id": "the-id", "webhook-signature": `v1,${mac.digest("base64")}` });
  expect(Math.abs(headers["webhook-timestamp"] - Date.now() / 1000)).toBeLessThan(300);
});

test("a whsec_ key that is not base64 is refused", () => {
  expect(plugin.config.safeParse({ url: "https://example.com", secret: "whsec_not base64!" }).success).toBe(false);
});

test("a burst is sent in full, and without a secret it has an id but no signature", async () => {
  await using receiver = await startReceiver();
  await deliver(plugin, { config: { url: receiver.url }, batch: items(37) });
  expect(receiver.messages).toEqual([{ items: items(37) }]);
  expect(receiver.requests[0].headers).toHaveProperty("webhook-id");
  expect(receiver.requests[0].headers).not.toHaveProperty("webhook-signature");
});

test.each([
  ...[301, 302, 303, 307, 308].map((status) => [{ status, headers: { location: "/" } }, failure("Error", "redirect")]),
  ...[400, 401, 404, 410, 500].map((status) => [{ status }, failure("Error", `answered ${status}`)]),
  [{ status: 503, headers: { "retry-after": "120" } }, failure("RetryLater", "503", 120)],
  [{ status: 413 }, failure("PermanentError", "larger")],
  [{ status: 422 }, failure("PermanentError", "cannot process")],
  [{ status: 422, body: { error: "items[0].author is required" } }, failure("PermanentError", "author is required")],
  [{ status: 422, body: { detail: [{ type: "missing", loc: ["header", "x-key"] }] } }, failure("Error", "x-key")],
  [{ status: 422, body: "Invalid signature" }, failure("Error", "Invalid signature")],
])("the response %j causes the right kind of error, and no further request", async (answer, expected) => {
  await using receiver = await startReceiver();
  receiver.refusals.push(answer);
  await expect(deliver(plugin, { config: { url: receiver.url } })).rejects.toMatchObject(expected);
  expect(receiver.requests).toHaveLength(1);
});

test("a receiver gets every matching item, in order, through its own outage and a kill -9 of the app", async () => {
  const batches = new Map();
  let answers = true;
  function receive({ headers }, response, body) {
    if (!batches.has(headers["webhook-id"])) batches.set(headers["webhook-id"], JSON.parse(body).items);
    if (answers) response.end();
  }
  await using app = await startServer();
  await using before = await serve(receive);
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay("webhook", { url: before.url })];
  await app.map(notes, display, "ferry");
  const matching = [];
  async function post(count) {
    const titles = Array.from({ length: count }, (_, index) => `Ferry ${matching.length + index}`);
    matching.push(...titles);
    await app.post(
      notes,
      titles.flatMap((title) => [{ title }, { title: "Tram" }]),
    );
  }

  await post(5);
  await app.idle();
  await before.close();
  await post(150);
  await until("the outage to be met", async () => (await app.display(display)).lastError);

  // Kill the app at the worst moment: the receiver has stored a batch, but has not responded yet.
  answers = false;
  await using after = await serve(receive, { port: before.port });
  await until("a batch to be under way", () => after.requests.length);
  await post(5);
  await app.stop("SIGKILL");
  answers = true;
  await app.boot();
  await post(5);
  await app.idle();

  expect([...batches.values()].flat().map(({ title }) => title)).toEqual(matching);
  expect(after.requests[1].headers["webhook-id"]).toBe(after.requests[0].headers["webhook-id"]);
});
