import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Preferences } from "@/server/api/types";
import { api } from "../api/client";
import { listKey } from "../api/lists";

export function usePreferences(): UseQueryResult<Preferences> {
  return useQuery({
    queryKey: listKey("preferences"),
    queryFn: () => api.preferences.get.query(),
    staleTime: Infinity,
  });
}
