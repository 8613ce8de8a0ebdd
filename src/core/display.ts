// Display plugins, which send items somewhere or draw them in a panel on the dashboard.
import type { z } from "zod";
import type { Item, JsonObject } from "./item";
import type { AnyState, NoSettings, PluginContext, PluginManifest } from "./plugin";
import type { Run } from "./provider";

/** The second argument of a display's `onItems` and `onStatus`. */
export type DisplayContext<Config = JsonObject, State = AnyState> = PluginContext<Config, State> & {
  /** Identifies this batch of items. It is the same on every retry, so a receiver can use it to drop duplicates. */
  deliveryId: string;
  /** True if this batch is an hourly or daily digest, which the owner can turn on for a display. */
  digest: boolean;
};

/** The object that you pass to `defineDisplay`. */
export type DisplayDefinition<Schema extends z.ZodType = NoSettings, State = AnyState> = PluginManifest<Schema> & {
  /**
   * Set this if the display notifies someone. It then receives only new items: no backfill (such as imports, or a
   * provider's first run), no updates to older items, and only the first copy of a story that several providers
   * collect.
   */
  alerts?: boolean;
  /**
   * With `alerts`, set this to receive every provider's copy of a story instead of only the first. It suits a display
   * whose output is read by a program.
   */
  everyItem?: boolean;
  /**
   * Set this if a person reads the output. Items that arrive in a burst are then delivered as one batch, which may hold
   * thousands of items. `summarise` and `alertsFor` turn such a batch into short messages.
   */
  summarises?: boolean;
  /** The time limit for one call of `onItems` or `onStatus`, in seconds. The default is 60. */
  timeoutSeconds?: number;
  /**
   * Called with each batch of items that is mapped to this display. Batches arrive in order, and at least once.
   *
   * If it throws, the batch is retried later. Throw a `PermanentError` to set the batch aside instead.
   */
  onItems?(items: Item[], context: DisplayContext<z.output<Schema>, State>): unknown;
  /** Called with the latest status of a mapped provider's run. A call that fails is not retried. */
  onStatus?(run: Run, context: DisplayContext<z.output<Schema>, State>): unknown;
  /**
   * The path of a browser module that draws this display on the dashboard, relative to the plugin's file. The module
   * exports a `mount` function of the type `Panel`. The value `true` is for built-in panels, which the app draws
   * itself.
   */
  panel?: string | true;
  /**
   * @internal Marks the built-in displays that the app treats specially: push notifications to one of the owner's
   * devices, the app's toasts, and a feed that the app serves.
   */
  role?: "device" | "toasts" | "feed";
};

/** The default export of a display plugin, as `defineDisplay` returns it. */
export type DisplayPlugin<Schema extends z.ZodType = NoSettings, State = AnyState> = DisplayDefinition<
  Schema,
  State
> & { kind: "display" };

/**
 * Defines a display plugin. Make the result the default export of your plugin's file.
 *
 * @example
 * export default defineDisplay({
 *   id: "log-titles",
 *   name: "Log titles",
 *   version: "1.0.0",
 *   description: "Writes each item's headline to the server's log",
 *   onItems(items, { log }) {
 *     for (const item of items) log(headline(item));
 *   },
 * });
 */
export function defineDisplay<Schema extends z.ZodType = NoSettings, State = AnyState>(
  definition: DisplayDefinition<Schema, State>,
): DisplayPlugin<Schema, State> {
  return { ...definition, kind: "display" };
}

/** The second argument of a panel's `mount` function. */
export type PanelContext<Config = JsonObject> = {
  /** The display's settings, without its secrets. */
  config: Config;
  /** The theme that the app is showing. */
  theme: "light" | "dark";
  /**
   * Aborted just before `mount` is called again, which happens when the theme or the settings change. Use it to stop
   * timers and remove event listeners.
   */
  signal: AbortSignal;
};

/** The callbacks that a panel's `mount` function returns. The app calls them to keep the panel up to date. */
export type PanelHandlers = {
  /**
   * Called first with the most recent stored items, and then with new and changed items. Each batch has the oldest item
   * first, and a changed item keeps its `id`. An item's `text` and `html` may be left out, so use its `excerpt`.
   */
  onItems(items: Item[]): unknown;
  /** Called with each mapped provider's latest run, and again whenever that run changes. */
  onStatus?(run: Run): unknown;
  /** Called with the ids of items that were deleted, unmapped, or pushed out of the panel's history by newer items. */
  onRemove?(ids: number[]): unknown;
};

/**
 * The type of the `mount` function that a panel's browser module exports. It draws into `element`, which is inside a
 * sandboxed frame, and returns the callbacks through which the panel receives items.
 *
 * @example
 * export const mount: Panel = (element) => ({
 *   onItems(items) {
 *     element.textContent = items.at(-1)?.title ?? "Nothing yet";
 *   },
 * });
 */
export type Panel<Config = JsonObject> = (
  element: HTMLElement,
  context: PanelContext<Config>,
) => PanelHandlers | Promise<PanelHandlers>;
