import { join } from "node:path";
import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu, dragWithMouse } from "./support/gestures";
import { button, dialog, display, field, items, row, screenLink, source } from "./support/places";

type Upload = string | { name: string; mimeType: string; buffer: Buffer };

async function upload(page: Page, label: string, file: Upload) {
  const chooser = page.waitForEvent("filechooser");
  await button(page, label).click();
  await (await chooser).setFiles(file);
}

const sample = (name: string) => join(import.meta.dirname, "plugins", name);
const dice = (code: string): Upload => ({ name: "dice.mjs", mimeType: "text/javascript", buffer: Buffer.from(code) });
const diceVersion = (version: string) =>
  dice(
    `export default { kind: "provider", id: "dice", name: "Dice", version: "${version}", description: "Rolls a die", mode: "scheduled", collect: () => [] };`,
  );

test("a plugin is uploaded, confirmed, set up, mapped, watched and cancelled", async ({ page, app }) => {
  await app.addPanel("Chart room");
  await page.goto("/plugins");

  await test.step("upload and confirm", async () => {
    await upload(page, "Upload plugin", sample("survey.mjs"));
    await expect(dialog(page)).toHaveAccessibleName("Register Seabed survey?");
    for (const words of ["1.2.0", "Harbour Office", "Background", "does not protect you from malicious code"]) {
      await expect(dialog(page)).toContainText(words);
    }
    await button(page, "Register").click();
    await expect(row(page, "Seabed survey").getByText("Registered", { exact: true })).toBeVisible();
  });

  await test.step("fill in the generated form", async () => {
    await screenLink(page, "Providers").click();
    await button(page, "Add provider").click();
    await dialog(page)
      .getByRole("button", { name: /^Seabed survey/ })
      .click();
    await expect(field(page, "Area")).toHaveAccessibleDescription("Where to look.");
    await expect(field(page, "Depth")).toHaveValue("30");
    await expect(field(page, "Knots")).toBeHidden();

    await field(page, "Area").fill("the sound");
    await field(page, "Method").selectOption("Lead line");
    await field(page, "Knots").fill("2.5");
    await field(page, "At night").check();
    await field(page, "winter").check();
    for (const [index, line] of ["north", "middle", "south"].entries()) {
      await button(page, "Add to Lines").click();
      await field(page, `Lines ${index + 1}`).fill(line);
    }
    await button(page, "Remove Lines 2").click();
    await field(page, "API key").fill("anchor");
    await button(page, "Add to Labels").click();
    await field(page, "Labels 1 name").fill("crew");
    await field(page, "Labels 1 value").fill("four");
    await page.getByText("More settings").click();
    await field(page, "Origin").fill("[50.1, -5.5]");
    await field(page, "Name").fill("Survey");

    await button(page, "Add").click();
    await expect(field(page, "Call sign")).toHaveAttribute("aria-invalid", "true");
    await field(page, "Call sign").fill("GBTT");
    await button(page, "Add").click();
    await expect(dialog(page)).toBeHidden();

    expect((await app.list("/providers")).find(({ name }) => name === "Survey").config).toEqual({
      area: "the sound",
      depth: 30,
      method: "lead",
      knots: 2.5,
      atNight: true,
      seasons: ["winter"],
      lines: ["north", "south"],
      vessel: { callSign: "GBTT", apiKey: "********" },
      labels: { crew: "four" },
      origin: [50.1, -5.5],
    });
  });

  await test.step("change a setting, which keeps the secret, and run it", async () => {
    await chooseFromMenu(page, "Survey", "Edit");
    await field(page, "Area").fill("the bay");
    await button(page, "Save").click();
    await button(page, "Run Survey now").click();
    await expect(row(page, "Survey")).toContainText("40% · Line 2 of 5");
  });

  await test.step("map it and watch its progress bar", async () => {
    await screenLink(page, "Dashboard").click();
    await dragWithMouse(source(page, "Survey"), display(page, "Chart room"));
    await expect(items(page, "Chart room")).toContainText(["Sounded the bay with a 6-letter key"]);
    await expect(display(page, "Chart room").getByRole("progressbar")).toHaveAttribute("aria-valuenow", "40");
  });

  await test.step("cancel it and read its log", async () => {
    await screenLink(page, "Providers").click();
    await page.getByRole("link", { name: "Survey" }).click();
    await expect(dialog(page)).toContainText("North line");
    await button(dialog(page), "Cancel the run of Survey").click();
    await dialog(page)
      .getByRole("button", { name: /^Cancelled/ })
      .click();
    await expect(dialog(page)).toContainText("Leaving for the bay");
    await expect(dialog(page).getByRole("progressbar")).toBeHidden();
  });
});

test("a broken plugin is listed with its reason, then fixed, changed, unregistered and removed", async ({ page }) => {
  async function replaceWith(version: string) {
    await upload(page, "Upload plugin", diceVersion(version));
    await button(page, "Replace").click();
  }
  await page.goto("/plugins");
  await upload(page, "Upload plugin", dice("export default {"));
  await expect(row(page, "dice.mjs")).toContainText("Cannot load");
  await expect(row(page, "dice.mjs")).toContainText(/end of file/);

  await replaceWith("1.0.0");
  await button(page, "Review Dice").click();
  await button(page, "Register").click();

  await replaceWith("1.1.0");
  await expect(row(page, "Dice")).toContainText("Changed");

  await chooseFromMenu(page, "Dice", "Unregister");
  await button(page, "Unregister").click();
  await expect(row(page, "Dice")).toContainText("Not registered");

  await chooseFromMenu(page, "Dice", "Remove");
  await button(page, "Remove").click();
  await expect(page.getByText("No plugins of your own yet")).toBeVisible();
});

test("a package folder is uploaded, and its provider shows its receive URL", async ({ page, app }) => {
  await page.goto("/plugins");
  await upload(page, "Upload folder", sample("bell"));
  await button(page, "Register").click();
  await expect(dialog(page)).toBeHidden();

  const { id } = await app.api("POST", "/providers", { plugin: "bell" });
  await page.goto(`/providers?provider=${id}`);
  await fetch(await dialog(page).getByRole("code").innerText(), { method: "POST" });
  await expect.poll(() => app.list("/items")).toMatchObject([{ title: "Someone is at the door" }]);
});
