import { type UseQueryResult, useMutation, useQuery } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { toast } from "sonner";
import type { Item } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { failureMessage } from "../api/failure";

type Marks = { read?: boolean; starred?: boolean };

/** One whole item. Opening it marks it as read; panels learn of that through the stream. */
export function useItem(id: number): { query: UseQueryResult<Item, unknown>; mark(marks: Marks): void } {
  const query = useQuery(trpc.items.get.queryOptions({ id }, { gcTime: 0 }));
  const { mutate: mark } = useMutation({
    mutationFn: (marks: Marks) => api.items.update.mutate({ id, ...marks }),
    onSuccess: (_, marks) =>
      queryClient.setQueryData(trpc.items.get.queryKey({ id }), (item) => item && { ...item, ...marks }),
    onError: (error) => toast.error(failureMessage(error)),
  });

  const opened = useRef(false);
  useEffect(() => {
    if (!query.data || opened.current) return;
    opened.current = true;
    if (!query.data.read) mark({ read: true });
  }, [query.data, mark]);

  return { query, mark };
}
