import { startPushService } from "../test/support/push-service";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu, dragWithMouse } from "./support/gestures";
import { button, chips, dialog, display, field, row, screenLink, source } from "./support/places";
import { deliverPush, subscribeAt } from "./support/push";

test("an item reaches an enabled device with every tab closed, and a click opens it", async ({
  page,
  context,
  app,
}) => {
  await using service = await startPushService();
  await subscribeAt(service, context);
  await context.grantPermissions(["notifications"]);
  const notes = await app.addNotes("Notes");

  await page.goto("/settings");
  await button(page, "Enable this device").click();
  await page.getByRole("link", { name: "Choose what it gets" }).click();
  const [{ name }] = await app.list("/displays");
  await dragWithMouse(source(page, "Notes"), display(page, name));
  await expect(chips(page, name)).toHaveText(["Notes"]);
  const blank = await context.newPage();
  await page.close();

  await app.post(notes, [{ title: "Gale warning", text: "Force 8 by midnight." }]);
  await expect.poll(() => service.messages).toHaveLength(1);
  await deliverPush(blank, app.url, service.messages[0].text);
  const [worker] = context.serviceWorkers();
  const shown = () =>
    worker.evaluate(async () => (await registration.getNotifications()).map(({ title, body }) => ({ title, body })));
  await expect.poll(shown).toEqual([{ title: "Gale warning", body: expect.stringContaining("Force 8") }]);

  await blank.goto("/settings");
  await expect(button(blank, "Renew")).toBeVisible();
  await worker.evaluate(async () => {
    const [notification] = await registration.getNotifications();
    dispatchEvent(new NotificationEvent("notificationclick", { notification }));
  });
  await expect(dialog(blank)).toContainText("Force 8 by midnight.");
});

test("a browser stays one device when it is dropped, renewed and renamed, until it is removed", async ({
  page,
  context,
  app,
}) => {
  await using service = await startPushService();
  const browser = await subscribeAt(service, context);
  await context.grantPermissions(["notifications"]);
  await app.map(await app.addNotes("Notes"), await app.addDisplay("list"));
  const devices = page.getByRole("list", { name: "Devices" }).getByRole("listitem");
  async function expectTestToArrive(endpoint: string) {
    await button(page, "Send a test").click();
    await expect.poll(() => service.messages.at(-1)?.endpoint).toBe(endpoint);
  }

  await page.goto("/mappings");
  await button(page, "Add display").click();
  await page.getByRole("list", { name: "Notifications" }).getByRole("button", { name: /push/i }).click();
  await page.getByRole("link", { name: "Choose what it gets" }).click();
  await screenLink(page, "Settings").click();
  await expect(devices).toContainText(["This device"]);
  await expectTestToArrive(browser.subscription.endpoint);

  const [, device] = await app.list("/displays");
  await chooseFromMenu(page, device.name, "Rename");
  await expect(dialog(page).locator("input, textarea")).toHaveCount(1);
  await field(page, "Name").fill("Laptop");
  await button(page, "Save").click();

  const notes = await app.addNotes("Weather");
  await app.map(notes, device);
  service.unsubscribe(browser.subscription);
  browser.subscription = undefined;
  await app.post(notes, [{ title: "Gale warning" }]);
  await expect(row(page, "Laptop")).toContainText("The push subscription of this device has ended");
  await button(page, "Enable this device").click();
  await expect(button(page, "Renew")).toBeVisible();
  await expect(devices).toContainText(["Laptop"]);
  await expect(devices).toHaveCount(1);

  browser.subscription = service.subscribe();
  await context.serviceWorkers()[0].evaluate((subscription) => renew(subscription), browser.subscription);
  await expectTestToArrive(browser.subscription.endpoint);

  browser.subscription = service.subscribe();
  await Promise.all([page.waitForResponse(/devices\.enable/), page.reload()]);
  await expectTestToArrive(browser.subscription.endpoint);

  await chooseFromMenu(page, "Laptop", "Remove");
  await button(page, "Remove").click();
  await expect(devices).toHaveCount(0);
  await expect(button(page, "Enable this device")).toBeVisible();
});

test.describe("at the first start", () => {
  test.use({ firstRun: true, timezoneId: "Pacific/Auckland" });

  test("Settings has the browser's time zone, and says why a blocked browser gets no push", async ({ page, app }) => {
    await page.addInitScript(() => Object.defineProperty(Notification, "permission", { value: "denied" }));
    await page.goto(await app.setupLink());
    await field(page, "Password").fill("correct horse");
    await field(page, "Repeat it").fill("correct horse");
    await button(page, "Set password").click();
    await screenLink(page, "Settings").click();
    await expect(field(page, "Your time zone")).toHaveValue("Pacific/Auckland");
    await expect(page.getByRole("main").getByRole("alert")).toContainText("Notifications are blocked for this site");
  });
});
