import { useQuery } from "@tanstack/react-query";
import type { UnreadCounts } from "@/server/api/types";
import { trpc } from "../api/client";

/** The live stream says when the counts are out of date. Without them, nothing is shown in their place. */
export function useUnread(): UnreadCounts | undefined {
  return useQuery(trpc.items.unread.queryOptions(undefined, { staleTime: Infinity })).data;
}
