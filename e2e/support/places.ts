import type { Locator, Page } from "@playwright/test";

export const button = (scope: Page | Locator, name: string) => scope.getByRole("button", { name, exact: true });
export const field = (scope: Page | Locator, label: string) => scope.getByLabel(label, { exact: true });
export const dialog = (page: Page) => page.getByRole("dialog");
export const screenLink = (page: Page, name: string) => page.getByRole("navigation").getByRole("link", { name });

/** Finds a panel on the dashboard, or a display's card on the Mappings screen. */
export const display = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const source = (page: Page, name: string) => button(page, `Map ${name}`);
export const chips = (page: Page, name: string) =>
  page.getByRole("list", { name: `Mapped to ${name}` }).getByRole("listitem");
export const items = (page: Page, name: string) =>
  page.getByRole("list", { name: `Items in ${name}` }).getByRole("link");

/** Finds a row on the Providers or the Plugins screen. */
export const row = (page: Page, text: string) => page.getByRole("main").getByRole("listitem").filter({ hasText: text });
