import type { Item, JsonObject } from "./item";
import type { Run } from "./run";

export type PanelContext<Config = JsonObject> = {
  /** The display's settings, without its secrets. */
  config: Config;
  theme: "light" | "dark";
  /** Aborted before the panel is mounted again, as it is when the theme or the settings change. */
  signal: AbortSignal;
};

export type PanelHandlers = {
  /** The history first, then new and changed items. */
  onItems(items: Item[]): unknown;
  onStatus?(run: Run): unknown;
  onRemove?(ids: number[]): unknown;
};

/** The `mount` that a panel's browser module exports. */
export type Panel<Config = JsonObject> = (
  element: HTMLElement,
  context: PanelContext<Config>,
) => PanelHandlers | Promise<PanelHandlers>;
