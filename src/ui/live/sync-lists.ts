import type { Provider, Run } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { listKey } from "../api/lists";
import { isUnfinished } from "../providers/health";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./open-stream";

const REFRESH_AFTER_MS = 600;
/** If more providers than this are outdated at once, refetching the whole list is cheaper than fetching each. */
const MAX_SINGLE_FETCHES = 25;

type ProviderChange = { run: Run } | { provider: Provider };

function applyChange(provider: Provider, change: ProviderChange): Provider {
  if ("run" in change) {
    // Set the health to "fetching" when a run starts, but not on its later progress. A listener's run is still
    // "running" while it only waits for items, and only the server can tell whether it is waiting or fetching.
    const starts = change.run.status === "running" && provider.run?.status !== "running";
    return { ...provider, run: change.run, health: starts ? "fetching" : provider.health };
  }
  // `change.provider` is the response to a request, and the stream may have reported something newer meanwhile. Ignore
  // the response if the cache has a later run, and keep the cached progress if both have the same unfinished run.
  const { run } = change.provider;
  if ((provider.run?.id ?? 0) > (run?.id ?? 0)) return provider;
  return provider.run?.id === run?.id && isUnfinished(run)
    ? { ...change.provider, run: provider.run }
    : change.provider;
}

function applyChanges(providers: Provider[], changes: ProviderChange[]): Provider[] {
  const byId = new Map(providers.map((provider) => [provider.id, provider]));
  for (const change of changes) {
    const provider = byId.get("run" in change ? change.run.providerId : change.provider.id);
    if (provider) byId.set(provider.id, applyChange(provider, change));
  }
  return [...byId.values()];
}

/** Returns a stream listener that keeps the cached providers, their runs and the other lists up to date. */
export function syncLists(signal: AbortSignal): (message: StreamMessage) => void {
  const lists = createCacheQueue(applyChanges, signal);
  const outdated = new Set<number>();
  const running = new Set<number>();
  let timer: ReturnType<typeof setTimeout> | undefined;

  function refreshOutdated(): void {
    timer = undefined;
    const ids = [...outdated];
    outdated.clear();
    void queryClient.invalidateQueries(trpc.runs.pathFilter());
    if (ids.length > MAX_SINGLE_FETCHES) {
      lists.refetch(listKey("providers"));
      return;
    }
    for (const id of ids) {
      api.providers.get.query({ id }).then(
        (provider) => lists.push(listKey("providers"), { provider }),
        () => lists.refetch(listKey("providers")),
      );
    }
  }

  /**
   * Shows a run's progress. It also refetches the provider when the run starts and when it ends, because the server
   * computes the provider's health and next run time.
   */
  function followRun(run: Run): void {
    lists.push(listKey("providers"), { run });
    if (run.status === "queued" || (isUnfinished(run) && running.has(run.id))) return;
    if (isUnfinished(run)) running.add(run.id);
    else running.delete(run.id);
    outdated.add(run.providerId);
    timer ??= setTimeout(refreshOutdated, REFRESH_AFTER_MS);
  }

  signal.addEventListener("abort", () => clearTimeout(timer));
  return (message) => {
    switch (message.type) {
      case "status":
        followRun(message.data);
        break;
      case "changed":
        for (const topic of message.data.topics) lists.refetch(listKey(topic));
        break;
      // The server does not replay missed "status" or "changed" events, so refetch all the lists and runs.
      case "connected":
      case "reset":
        running.clear();
        lists.refetch(["list"]);
        lists.refetch(trpc.runs.pathKey());
        break;
    }
  };
}
