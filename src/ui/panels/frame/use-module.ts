import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Display, JsonObject } from "@/server/api/types";
import { api } from "../../api/client";
import { listKey } from "../../api/lists";

export type PanelModule = { code: string; config: JsonObject };

/** A third-party panel's code and settings. Its key lies under the plugins', so it is fetched again whenever they are. */
export function useModule({ id, config }: Display): UseQueryResult<PanelModule> {
  return useQuery({
    queryKey: [...listKey("plugins"), "panel-module", id, config],
    queryFn: (): Promise<PanelModule> => api.panels.module.query({ display: id }),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  });
}
