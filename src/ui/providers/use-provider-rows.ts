import type { UseQueryResult } from "@tanstack/react-query";
import { useDeferredValue, useMemo, useState } from "react";
import type { Provider } from "@/server/api/types";
import { useFolders, usePlugins, useProviders } from "../api/lists";
import { findSources, keepSources, type ListedSource, listSources } from "../routing/sources";
import { isFailing } from "./health";

export type Showing = "all" | "failing" | "paused";

const STATE_FILTERS = { failing: isFailing, paused: (provider: Provider) => provider.paused };

export type ProviderRows = {
  queries: UseQueryResult[];
  rows: ListedSource[];
  total: number;
  failing: number;
  filter: string;
  setFilter(filter: string): void;
  showing: Showing;
  setShowing(showing: Showing): void;
};

export function useProviderRows(): ProviderRows {
  const providers = useProviders();
  const folders = useFolders();
  const plugins = usePlugins();
  const [filter, setFilter] = useState("");
  const deferredFilter = useDeferredValue(filter);
  const [showing, setShowing] = useState<Showing>("all");

  const all = useMemo(
    () => listSources(providers.data ?? [], folders.data ?? []).filter((source) => source.kind !== "everything"),
    [providers.data, folders.data],
  );
  const rows = useMemo(() => {
    const found = findSources(all, deferredFilter);
    return showing === "all"
      ? found
      : keepSources(found, (row) => row.kind === "provider" && STATE_FILTERS[showing](row.provider));
  }, [all, deferredFilter, showing]);

  const total = providers.data?.length ?? 0;
  const failing = providers.data?.filter(isFailing).length ?? 0;
  return { queries: [providers, folders, plugins], rows, total, failing, filter, setFilter, showing, setShowing };
}
