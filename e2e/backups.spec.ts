import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { button, dialog, field } from "./support/places";

test("a backup is made, downloaded and deleted in Settings", async ({ page, app }) => {
  await page.goto("/settings");
  const rows = page.getByRole("list", { name: "Backups" }).getByRole("listitem");
  await expect(page.getByText("No backups yet")).toBeVisible();
  await button(page, "Back up now").click();
  await expect(rows).toHaveText([/Made by hand · [\d.]+ kB/]);
  await expectNoViolations(page);

  const [{ name }] = await app.list("/backups");
  const downloading = page.waitForEvent("download");
  await page.getByRole("link", { name: `Download ${name}` }).click();
  const download = await downloading;
  expect(download.suggestedFilename()).toBe(name);
  expect(readFileSync(await download.path())).toEqual(readFileSync(join(app.dataDir, "backups", name)));

  // A backup that a script makes appears without a reload.
  const other = await app.api("POST", "/backups");
  await expect(rows).toHaveCount(2);
  await button(page, `Delete ${name}`).click();
  await button(dialog(page), "Delete").click();
  await expect(rows).toHaveCount(1);
  expect(await app.list("/backups")).toEqual([other]);
});

test("the backup schedule is changed and turned off in Settings", async ({ page, app }) => {
  const policy = async () => (await app.api("GET", "/preferences")).backups;
  await app.api("PATCH", "/preferences", { backups: { everyHours: 36 } });
  await page.goto("/settings");
  await expect(field(page, "Back up").locator("option:checked")).toHaveText("Every 36 hours");
  await field(page, "Keep the last").selectOption("7 backups");
  await expect.poll(policy).toEqual({ everyHours: 36, keep: 7 });
  await field(page, "Back up").selectOption("Never");
  await expect.poll(policy).toEqual({ everyHours: null, keep: 7 });
  await expect(field(page, "Keep the last")).toBeHidden();
});
