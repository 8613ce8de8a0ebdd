import type { FetchResponse, NewItem, SourceDetails } from "information-aggregator/core";
import { collectFeed } from "@/providers/collect/feed";
import { type FeedContext, type FeedSettings, settings } from "@/providers/collect/feed/settings";
import { type Answer, type Page, type Site, startSite } from "./site";

/** Imitates how the engine runs a provider: its settings, state and items are saved only when a run succeeds. */
export type Follower = {
  config: FeedSettings;
  state: FeedContext["state"];
  items: Map<string | undefined, NewItem>;
  details?: SourceDetails;
  postponed?: number;
  warnings: string[];
  /** Runs the plugin, and returns its items in the feed's order. The plugin itself returns them oldest first. */
  run(): Promise<NewItem[]>;
};

export function follow(config: FeedSettings): Follower {
  const follower: Follower = { config: settings.parse(config), state: {}, items: new Map(), warnings: [], run };
  const warn = (message: unknown) => follower.warnings.push(String(message));
  const unused = () => Promise.reject(new Error("A feed has no need of this."));

  async function run(): Promise<NewItem[]> {
    const [state, patch] = [structuredClone(follower.state), {}];
    const oldestFirst = await collectFeed({
      config: follower.config,
      state,
      updateConfig: (change) => Object.assign(patch, change),
      fetch: (input, init) => fetchOnLoopback(String(input), init),
      describe: (details) => Object.assign(follower, { details }),
      postpone: ({ seconds }) => Object.assign(follower, { postponed: seconds }),
      knownKeys: async (keys) => new Set(keys.filter((key) => follower.items.has(key))),
      log: Object.assign(() => {}, { debug() {}, info() {}, warn, error: warn }),
      signal: new AbortController().signal,
      status() {},
      emit: unused,
      connect: unused,
      publicUrl: "http://127.0.0.1",
      preview: false,
    });
    follower.state = JSON.parse(JSON.stringify(state));
    follower.config = settings.parse({ ...follower.config, ...patch });
    const items = oldestFirst.toReversed();
    for (const item of items) follower.items.set(item.key, item);
    return items;
  }
  return follower;
}

/** Starts a site with one feed at /feed, and creates a provider that follows it. */
export async function followFeed(
  page: Page,
  config: Partial<FeedSettings> = {},
): Promise<{ site: Site; feed: Follower }> {
  const site = await startSite({ "/feed": page });
  return { site, feed: follow({ url: `${site.url}/feed`, ...config }) };
}

export async function itemsOf(page: string | Answer): Promise<NewItem[]> {
  return (await followFeed(page)).feed.run();
}

async function fetchOnLoopback(url: string, init: RequestInit = {}, hops: number[] = []): Promise<FetchResponse> {
  if (new URL(url).hostname !== "127.0.0.1") throw new Error(`A test must not contact ${url}.`);
  const response = await fetch(url, { ...init, redirect: "manual" });
  const location = response.headers.get("location");
  if (location && init.redirect !== "manual") {
    return fetchOnLoopback(new URL(location, url).href, init, [...hops, response.status]);
  }
  const movedForGood = hops.length > 0 && hops.every((status) => status === 301 || status === 308);
  return Object.assign(response, { movedTo: movedForGood ? url : undefined });
}
