import { expect, PASSWORD, test } from "./support/fixtures";
import { button, field } from "./support/places";

test("logging out locks the app until the right password is given, which leads to the screen that was asked for", async ({
  page,
}) => {
  // Delays the lists, so that the welcome form appears while the menu is open. The form must not take the focus.
  await page.route(
    /dashboards\.list/,
    async (route) => {
      await expect(page.getByRole("menu")).toBeVisible();
      await route.continue();
    },
    { times: 1 },
  );
  await page.goto("/");
  await button(page, "Theme and login").click();
  await expect(field(page, "Feed URL")).toBeAttached();
  await page.getByRole("menuitem", { name: "Log out" }).click();
  await expect(page).toHaveURL(/\/login$/);

  await page.goto("/providers");
  await field(page, "Password").fill("not the password");
  await button(page, "Log in").click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText(/password/i);

  await field(page, "Password").fill(PASSWORD);
  await button(page, "Log in").click();
  await expect(page).toHaveURL("/providers");
});

test("a chosen theme overrides the system theme, after a reload and on the login page too", async ({
  page,
  context,
}) => {
  await page.goto("/");
  await button(page, "Theme and login").click();
  await page.getByRole("menuitemradio", { name: "Dark" }).click();
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");

  await context.clearCookies();
  await page.goto("/login");
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
});

test("a screen shows no control until its scripts have loaded", async ({ page }) => {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(/\/_next\/static\/.*\.js/, (route) => released.then(() => route.continue()));
  await page.goto("/search", { waitUntil: "commit" });
  await expect(page.getByRole("main")).toBeAttached();
  await expect(page.getByRole("link", { name: "Providers" })).toBeVisible();
  expect(await page.locator("button, input, select").count()).toBe(0);

  release();
  await field(page, "State").selectOption("Unread");
  await expect(field(page, "Search all items")).toHaveValue("is:unread");
});
