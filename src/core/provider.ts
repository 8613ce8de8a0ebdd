// Provider plugins, which collect items, and the runs in which they do so.
import type { z } from "zod";
import type { JsonObject, NewItem } from "./item";
import type { AnyState, NoSettings, PluginContext, PluginManifest } from "./plugin";

/** The stage that a run has reached. The last three are final. */
export type RunStatus = "queued" | "running" | "succeeded" | "failed" | "cancelled";

/** The status of one of several things that a provider watches, such as one stock symbol in a list. */
export type Part = {
  /** If this is also the name of a series, a ticker shows the part's state beside that series. */
  name: string;
  /** `active` means that all is well. `invalid` means that the thing does not exist or is not available. */
  state: "fetching" | "active" | "invalid" | "failing";
  /** An explanation for the owner, such as the reason for a failure. */
  message?: string;
};

/** The progress that a provider reports through `status`. A field that you leave out keeps its previous value. */
export type Progress = {
  /** How much of the work is done, from 0 to 100. */
  percent?: number;
  /** A short description of what the provider is doing. */
  message?: string;
  /** The status of each thing that the provider watches. */
  parts?: Part[];
};

/** One collection by one provider, as displays see it. All dates are ISO 8601 in UTC. */
export type Run = {
  id: number;
  providerId: number;
  /** The provider's name, and the id of its plugin. */
  provider: { name: string; plugin: string };
  status: RunStatus;
  /** The latest percentage that the provider reported. */
  percent: number | null;
  /** The latest message that the provider reported. */
  message: string | null;
  /** The latest parts that the provider reported. */
  parts: Part[];
  /** Why the run failed, if it did. */
  error: string | null;
  /** The number of new items that were stored. Updates to existing items are not counted. */
  stored: number;
  /** The number of items that were skipped as invalid. The run's log says what was wrong with them. */
  skipped: number;
  queuedAt: string;
  startedAt: string | null;
  finishedAt: string | null;
};

/** Details of the site or account that a provider collects from. Pass them to `describe`. */
export type SourceDetails = {
  /** Becomes the provider's name, unless the owner has named it. */
  name?: string;
  /** The URL of the source's home page. */
  siteUrl?: string;
  /** The URL of an icon to show for the provider. */
  iconUrl?: string;
};

/** The context that a provider's `collect`, `listen` and `receive` functions are called with. */
export type ProviderContext<Config = JsonObject, State = AnyState> = PluginContext<Config, State> & {
  /**
   * Stores items now, without waiting for the run to end. List them oldest first. The current `state` is saved in the
   * same transaction, and the promise resolves once both are stored.
   *
   * Set `backfill` for old items that should be stored without alerting anyone.
   */
  emit(items: NewItem[], options?: { backfill?: boolean }): Promise<void>;
  /** Reports the run's progress, which the app shows to the owner. */
  status(progress: Progress): void;
  /** Suggests a name, a home page and an icon for the provider. */
  describe(details: SourceDetails): void;
  /** Returns the subset of `keys` that this provider has stored before, including items that were purged since. */
  knownKeys(keys: string[]): Promise<Set<string>>;
  /**
   * Delays the next scheduled run until at least this many seconds have passed, up to one day. Use it to respect a
   * source's cache headers, for example.
   */
  postpone(wait: { seconds: number }): void;
  /** True when the settings form calls `collect` for a preview. Nothing is stored then, and a few items are enough. */
  preview: boolean;
};

// biome-ignore lint/suspicious/noConfusingVoidType: a function that only emits returns nothing
type Outcome<Result> = Promise<Result | void> | Result | void;

/** The fields of a provider that the app runs on a schedule. */
type Collecting<Context> = {
  /**
   * Both modes run on the provider's schedule, and differ in how long a run may take. A `scheduled` run must finish
   * within the provider's time limit (60 seconds by default). A `background` run emits items as it goes and may take
   * hours. It fails only if it shows no activity for as long as that time limit.
   */
  mode: "scheduled" | "background";
  /** The default schedule, which the owner can change: an interval such as `15m`, or a five-field cron expression. */
  schedule?: string;
  /**
   * Set this if `collect` has no side effects outside the app. The settings form may then call it to show a preview
   * before the provider is saved.
   */
  previews?: boolean;
  /** Called for each run. Return the items, oldest first, or pass them to `context.emit`. Throw to fail the run. */
  collect(context: Context): Outcome<NewItem[]>;
};

/** The fields of a provider that has no schedule, because items are pushed to it. */
type Receiving<Context> = {
  /**
   * A `manual` provider has no schedule. Without `listen` or `receive`, it holds only items that are typed or posted.
   */
  mode: "manual";
  /**
   * Runs for as long as the provider is active, and passes items to `context.emit` as they arrive. The app calls it
   * again whenever its promise settles, after a growing delay if it keeps failing.
   */
  listen?(context: Context): Outcome<never>;
  /**
   * Handles an HTTP request to the provider's secret URL. Either return the items to store, or pass them to
   * `context.emit` and return your own `Response`.
   */
  receive?(request: Request, context: Context): Outcome<NewItem[] | Response>;
};

/** The object that you pass to `defineProvider`. Its `mode` decides which functions it has. */
export type ProviderDefinition<Schema extends z.ZodType = NoSettings, State = AnyState> = PluginManifest<Schema> & {
  /** Set this if the plugin calls `context.status`. The owner sees it in the plugin's manifest. */
  reportsProgress?: boolean;
} & (Collecting<ProviderContext<z.output<Schema>, State>> | Receiving<ProviderContext<z.output<Schema>, State>>);

/** The default export of a provider plugin, as `defineProvider` returns it. */
export type ProviderPlugin<Schema extends z.ZodType = NoSettings, State = AnyState> = ProviderDefinition<
  Schema,
  State
> & { kind: "provider" };

/**
 * Defines a provider plugin. Make the result the default export of your plugin's file. To give `context.state` a type,
 * pass both type arguments: `defineProvider<typeof settings, MyState>(…)`.
 *
 * @example
 * export default defineProvider({
 *   id: "greeter",
 *   name: "Greeter",
 *   version: "1.0.0",
 *   description: "Says hello every hour",
 *   mode: "scheduled",
 *   schedule: "1h",
 *   config: z.object({ greeting: z.string().default("Hello") }),
 *   collect({ config }) {
 *     return [{ key: crypto.randomUUID(), title: config.greeting }];
 *   },
 * });
 */
export function defineProvider<Schema extends z.ZodType = NoSettings, State = AnyState>(
  definition: ProviderDefinition<Schema, State>,
): ProviderPlugin<Schema, State> {
  return { ...definition, kind: "provider" };
}
