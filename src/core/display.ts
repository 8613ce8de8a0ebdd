import type { z } from "zod";
import type { Item, JsonObject } from "./item";
import type { AnyState, NoSettings, PluginContext, PluginManifest } from "./plugin";
import type { Run } from "./run";

export type DisplayContext<Config = JsonObject, State = AnyState> = PluginContext<Config, State> & {
  /** The same on each retry of a batch, so that a receiver can drop repeats. */
  deliveryId: string;
  /** The owner asked for digests, and this batch is one. */
  digest: boolean;
};

export type DisplayDefinition<Schema extends z.ZodType = NoSettings, State = AnyState> = PluginManifest<Schema> & {
  /** It interrupts a person, so it gets no backfill and no updates of old items. */
  alerts?: boolean;
  /** A program reads it, so it is alerted to each provider's copy of a story, not only to the first. */
  everyItem?: boolean;
  /** A person reads it, so a burst is gathered into one batch, which may hold thousands of items. */
  summarises?: boolean;
  /** How long one call may take. The default is 60. */
  timeoutSeconds?: number;
  /** Throwing means "try again later". */
  onItems?(items: Item[], context: DisplayContext<z.output<Schema>, State>): unknown;
  /** The latest status of a mapped provider's run. It is not retried. */
  onStatus?(run: Run, context: DisplayContext<z.output<Schema>, State>): unknown;
  /** A browser module that draws the panel, relative to this file. `true` is for panels that the app itself draws. */
  panel?: string | true;
  /** @internal For the app's own displays: it is one device of the owner's, the app's toasts, or a feed that it serves. */
  role?: "device" | "toasts" | "feed";
};

export type DisplayPlugin<Schema extends z.ZodType = NoSettings, State = AnyState> = DisplayDefinition<
  Schema,
  State
> & { kind: "display" };

export function defineDisplay<Schema extends z.ZodType = NoSettings, State = AnyState>(
  definition: DisplayDefinition<Schema, State>,
): DisplayPlugin<Schema, State> {
  return { ...definition, kind: "display" };
}
