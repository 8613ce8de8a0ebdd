import type { Page } from "@playwright/test";
import { display } from "./places";

export const frame = (page: Page, name: string) => display(page, name).frameLocator("iframe");

/** Adds a panel of the given plugin, and maps the providers to it. */
export async function addPanelOf(app, plugin: string, name: string, providers: { id: number }[], config = {}) {
  const panel = await app.addDisplay(plugin, config, { name });
  for (const provider of providers) await app.map(provider, panel);
  return panel;
}

/** Registers a third-party display whose browser module is `source`. */
export function installPanel(app, id: string, source: string) {
  app.writePlugin(`_${id}.js`, source);
  return app.install(id, `panel: "./_${id}.js"`, "Display");
}
