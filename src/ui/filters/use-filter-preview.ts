import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Mapping } from "@/server/api/types";
import { api } from "../api/client";
import { useDebounced } from "../kit/use-debounced";

/** It carries the filter that it answers, because an error's position means nothing in what has been typed since. */
export type FilterPreview = Awaited<ReturnType<typeof api.mappings.preview.query>> & { filter: string };

export function useFilterPreview({ providerId, folderId }: Mapping, typed: string): UseQueryResult<FilterPreview> {
  const filter = useDebounced(typed, 200);
  return useQuery({
    queryKey: ["filter-preview", providerId, folderId, filter],
    queryFn: async () => ({ ...(await api.mappings.preview.query({ providerId, folderId, filter })), filter }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}
