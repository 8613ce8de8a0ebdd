import type { Provider, Run } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { listKey } from "../api/lists";
import { isUnfinished } from "../providers/health";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./open-stream";

const REFRESH_AFTER_MS = 600;
/** With more runs than this ending together, fetching the whole list is the cheaper way. */
const MAX_SINGLE_FETCHES = 25;

type ProviderChange = { run: Run } | { provider: Provider };

function applyChange(provider: Provider, change: ProviderChange): Provider {
  if ("run" in change) {
    // A listener's run stays open while it listens, and only the server can tell that from fetching.
    const starts = change.run.status === "running" && provider.run?.status !== "running";
    return { ...provider, run: change.run, health: starts ? "fetching" : provider.health };
  }
  // The stream may have told of later progress, or a later run, while this answer was on its way.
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

/** Keeps providers, their runs and the other lists in step with the stream. */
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

  /** Health and the next run are the server's to work out, so it is asked when a run starts and when it ends. */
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
      // Neither of the above is replayed.
      case "connected":
      case "reset":
        running.clear();
        lists.refetch(["list"]);
        lists.refetch(trpc.runs.pathKey());
        break;
    }
  };
}
