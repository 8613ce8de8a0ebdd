import type { QueryKey } from "@tanstack/react-query";
import { queryClient } from "../api/client";

/** Data that comes back as it was is not set: that would count as an update, and wake whatever follows the query. */
export function updateQueryData<Data>(queryKey: QueryKey, change: (data: Data) => Data): void {
  const data = queryClient.getQueryData<Data>(queryKey);
  const changed = data && change(data);
  if (changed !== data) queryClient.setQueryData(queryKey, changed);
}
