import { expect, PASSWORD, test } from "./support/fixtures";
import { button, field } from "./support/places";

test("logging out locks the app until the right password is given", async ({ page }) => {
  await page.goto("/");
  await button(page, "Theme and login").click();
  await page.getByRole("menuitem", { name: "Log out" }).click();
  await expect(page).toHaveURL(/\/login$/);

  await field(page, "Password").fill("not the password");
  await button(page, "Log in").click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText(/password/i);

  await field(page, "Password").fill(PASSWORD);
  await button(page, "Log in").click();
  await expect(page.getByRole("heading", { name: "Dashboard" })).toBeVisible();
});

test("a chosen theme outranks the system's, after a reload and on the login page too", async ({ page, context }) => {
  await page.goto("/");
  await button(page, "Theme and login").click();
  await page.getByRole("menuitemradio", { name: "Dark" }).click();
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");

  await context.clearCookies();
  await page.goto("/login");
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
});

test("logging in leads back to the screen that was asked for", async ({ page, context }) => {
  await context.clearCookies();
  await page.goto("/providers");
  await field(page, "Password").fill(PASSWORD);
  await button(page, "Log in").click();
  await expect(page).toHaveURL("/providers");
});
