// Runs each display's bundle in a real worker, and follows a posted item until it reaches the display's service.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, test, vi } from "vitest";
import { startApp } from "../../support/app";
import { scratchFolder } from "../../support/client";
import { startPushService } from "../../support/push-service";
import { until } from "../../support/until";
import { startDiscord } from "./stand-ins/discord";
import { startNtfy } from "./stand-ins/ntfy";
import { startSlack } from "./stand-ins/slack";
import { CERTIFICATE, startSmtp } from "./stand-ins/smtp";
import { startTelegram } from "./stand-ins/telegram";

const folder = scratchFolder();
let app;

beforeAll(async () => {
  const file = join(folder, "certificate.pem");
  writeFileSync(file, CERTIFICATE);
  // Workers read this variable when they start.
  vi.stubEnv("NODE_EXTRA_CA_CERTS", file);
  app = await startApp();
});

afterAll(async () => {
  await app.close();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

async function send(display) {
  const notes = await app.addProvider("manual");
  await app.map(notes, display);
  await app.post(notes, [{ title: "Night ferry", text: "Running late" }]);
  return until("the delivery to be tried", async () => {
    const now = await app.display(display);
    return (now.lastError || !now.backlog) && now;
  });
}

// These tests run concurrently, because each must wait while the engine checks whether more items will follow.
describe.concurrent("through the app", () => {
  test.for([
    ["slack", startSlack],
    ["discord", startDiscord],
    ["telegram", startTelegram],
    ["ntfy", startNtfy],
  ])("%s gets an item, and its secrets are masked", async ([plugin, start], { expect }) => {
    await using service = await start();
    const display = await send(await app.addDisplay(plugin, service.config));
    expect(display.lastError).toBeNull();
    expect(JSON.stringify(service.messages)).toMatch(/Night ferry.*Running late/);
    expect(JSON.stringify(display)).not.toContain("s3cret");
  });

  test.for(["starttls", "tls"])("mail arrives over %s, and its password is masked", async (security, { expect }) => {
    await using smtp = await startSmtp({ security });
    const display = await send(await app.addDisplay("smtp", smtp.config));
    expect(display.lastError).toBeNull();
    expect(smtp.mails).toMatchObject([{ subject: "Night ferry", secure: true }]);
    expect(JSON.stringify(display)).not.toContain("s3cret");
  });

  test("a device is notified with the app's own keys, until its subscription ends", async ({ expect }) => {
    await using service = await startPushService();
    const subscription = service.subscribe(await app.query("devices.publicKey"));
    const device = await send(await app.mutate("devices.enable", { subscription }));
    expect(device.lastError).toBeNull();
    expect(service.messages).toMatchObject([{ payload: { title: "Night ferry", body: "Running late" } }]);

    service.unsubscribe(subscription);
    const sendTest = () => app.api("POST", `/displays/${device.id}/test`);
    await expect(sendTest()).rejects.toThrow("has unsubscribed");
    await expect(sendTest()).rejects.toThrow("no longer subscribed");
  });
});
