import type { z } from "zod";
import type { JsonObject, NewItem } from "./item";
import type { AnyState, NoSettings, PluginContext, PluginManifest } from "./plugin";
import type { Progress } from "./run";

/** What a provider has learned about its source. */
export type SourceDetails = {
  /** Becomes the provider's name, unless the owner gave it one. */
  name?: string;
  siteUrl?: string;
  iconUrl?: string;
};

export type ProviderContext<Config = JsonObject, State = AnyState> = PluginContext<Config, State> & {
  /** Stores items together with `state`, and resolves once they are stored. Backfill alerts nobody. */
  emit(items: NewItem[], options?: { backfill?: boolean }): Promise<void>;
  status(progress: Progress): void;
  describe(details: SourceDetails): void;
  /** Those of `keys` that this provider has stored before, purged ones too. */
  knownKeys(keys: string[]): Promise<Set<string>>;
  /** The next scheduled run waits at least this long (a day at most), as a source's cache headers may ask. */
  postpone(wait: { seconds: number }): void;
  /** True while the form tries the settings out. Nothing is stored then, and a few items are enough. */
  preview: boolean;
};

// biome-ignore lint/suspicious/noConfusingVoidType: a function that only emits returns nothing
type Outcome<Result> = Promise<Result | void> | Result | void;

type Collecting<Context> = {
  /** `scheduled` is a short job in the pool. `background` emits as it goes, and may take hours. */
  mode: "scheduled" | "background";
  /** The default: an interval such as `15m`, or five-field cron. */
  schedule?: string;
  /** Says that `collect` changes nothing outside, so that the form may call it to show entries before saving. */
  previews?: boolean;
  collect(context: Context): Outcome<NewItem[]>;
};

type Receiving<Context> = {
  mode: "manual";
  /** Emits for as long as the provider is active. It is started again whenever it ends. */
  listen?(context: Context): Outcome<never>;
  /** Answers a request to the provider's secret address, by returning items or by emitting and returning a response. */
  receive?(request: Request, context: Context): Outcome<NewItem[] | Response>;
};

export type ProviderDefinition<Schema extends z.ZodType = NoSettings, State = AnyState> = PluginManifest<Schema> & {
  reportsProgress?: boolean;
} & (Collecting<ProviderContext<z.output<Schema>, State>> | Receiving<ProviderContext<z.output<Schema>, State>>);

export type ProviderPlugin<Schema extends z.ZodType = NoSettings, State = AnyState> = ProviderDefinition<
  Schema,
  State
> & { kind: "provider" };

export function defineProvider<Schema extends z.ZodType = NoSettings, State = AnyState>(
  definition: ProviderDefinition<Schema, State>,
): ProviderPlugin<Schema, State> {
  return { ...definition, kind: "provider" };
}
