import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { button, dialog, field, row } from "./support/places";

test("a bad URL or schedule shows an error at its field, and nothing is saved until both are fixed", async ({
  page,
  app,
  feed,
}) => {
  feed.publish("Ferry timetable changes");
  await page.goto("/providers");
  await button(page, "Add provider").click();
  await dialog(page).getByRole("button", { name: /^Feed/ }).click();

  await field(page, "URL").fill("not an address");
  await button(page, "Add").click();
  await expect(field(page, "URL")).toHaveAttribute("aria-invalid", "true");
  await expect(field(page, "URL")).toHaveAccessibleDescription(/must be the URL of a feed/);

  await field(page, "URL").fill(feed.url);
  await button(page, "Preview").click();
  await expect(page.getByRole("list", { name: "Preview" })).toContainText("Ferry timetable changes");

  const spreading = page.getByText("The first run can come sooner");
  await expect(spreading).toBeVisible();
  await field(page, "Kind of schedule").selectOption("At set times");
  await field(page, "Cron expression").fill("61 8 * * *");
  await button(page, "Add").click();
  await expect(page.getByRole("group", { name: "Schedule" })).toHaveAccessibleDescription(/61/);
  expect(await app.list("/providers")).toMatchObject([{ plugin: "system" }]);

  await field(page, "Cron expression").fill("30 8 * * 1");
  await field(page, "Time zone").fill("Europe/Lisbon");
  await expect(page.getByRole("list", { name: "Next runs" }).getByRole("listitem").first()).toHaveText(/^Mon.*8:30/);
  await expect(spreading).toBeHidden();
  await button(page, "Add").click();
  await expect(row(page, "Harbour News")).toContainText("Active");
  expect(await app.list("/providers")).toContainEqual(
    expect.objectContaining({ schedule: "30 8 * * 1", timezone: "Europe/Lisbon" }),
  );
});

test("a failing provider shows its cause and its runs, and recovers when run again", async ({ page, app, feed }) => {
  feed.failWith(403);
  await app.api("POST", "/providers", { plugin: "feed", name: "Harbour", config: { url: feed.url } });
  await page.goto("/providers");
  await expect(row(page, "Harbour")).toContainText("Failing");
  await expect(row(page, "Harbour")).toContainText("answered 403");

  feed.publish("Back again");
  await page.getByRole("link", { name: "Harbour" }).click();
  await button(dialog(page), "Run Harbour now").click();
  await expect(page.getByRole("list", { name: "Runs" }).getByRole("listitem")).toHaveText([
    /Succeeded1 new item/,
    /Failed.*403/,
  ]);
  await expect(dialog(page).getByRole("definition").first()).toHaveText("Active");
});

test("a provider is moved to a folder, paused and deleted", async ({ page, app, feed }) => {
  const { id } = await app.api("POST", "/providers", { plugin: "feed", name: "Harbour", config: { url: feed.url } });
  await page.goto("/providers");
  await button(page, "New folder").click();
  await field(page, "Name").fill("Coast");
  await button(page, "Add").click();

  await chooseFromMenu(page, "Harbour", "Edit");
  await field(page, "Folder").selectOption("Coast");
  await field(page, "Interval").fill("2");
  await field(page, "Unit").selectOption("weeks");
  await button(page, "Save").click();
  await expect(row(page, "Harbour")).toContainText("Every 2 weeks");
  expect(await app.api("GET", `/providers/${id}`)).toMatchObject({ schedule: "2w", folderId: expect.any(Number) });

  await chooseFromMenu(page, "Harbour", "Pause");
  await expect(row(page, "Harbour")).toContainText("Paused");

  await chooseFromMenu(page, "Harbour", "Delete");
  await button(page, "Delete").click();
  await expect.poll(() => app.list("/providers")).toMatchObject([{ plugin: "system" }]);
  await expect(page.getByRole("link", { name: "Harbour", includeHidden: true })).toHaveCount(0);
});

test("removing one secret header stops sending it, and keeps the other", async ({ page, app, feed }) => {
  const headers = { "X-Old": "old secret", "X-Kept": "kept secret" };
  const provider = await app.addProvider("feed", { url: feed.url, headers }, { name: "Harbour" });
  await page.goto("/providers");
  await chooseFromMenu(page, "Harbour", "Edit");
  await page.getByText("More settings").click();
  await expect(field(page, "Extra headers 1 name")).toHaveValue("X-Old");
  await button(page, "Remove Extra headers 1").click();
  await button(page, "Save").click();
  await expect(dialog(page)).toBeHidden();

  await app.collect(provider);
  const sent = feed.requests.findLast(({ url }) => url === "/").headers;
  expect(sent["x-kept"]).toBe("kept secret");
  expect(sent["x-old"]).toBeFalsy();
});
