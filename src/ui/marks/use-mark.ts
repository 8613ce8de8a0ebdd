import { useMutation } from "@tanstack/react-query";
import { useCallback } from "react";
import { toast } from "sonner";
import type { ListedItem } from "@/server/api/types";
import { api } from "../api/client";
import { failureMessage } from "../api/failure";
import { copiesOf } from "../panels/panel-cache";
import { type Marks, markEverywhere } from "./mark-cache";

type Marking = { item: ListedItem; ids: number[]; marks: Marks };

/** Marks an item and the other copies of its story. It shows at once, and is taken back if the server refuses. */
export function useMark(): (item: ListedItem, marks: Marks) => void {
  const { mutate } = useMutation({
    // One at a time, so that two quick presses reach the server in their order.
    scope: { id: "marks" },
    mutationFn: ({ ids, marks }: Marking) => api.items.mark.mutate({ ids, ...marks }),
    onError(error, { item, ids, marks }) {
      markEverywhere(ids, {
        ...("read" in marks && { read: item.read }),
        ...("starred" in marks && { starred: item.starred }),
      });
      toast.error(`That was not marked. ${failureMessage(error)}`);
    },
  });
  return useCallback(
    (item, marks) => {
      const ids = copiesOf(item);
      markEverywhere(ids, marks);
      mutate({ item, ids, marks });
    },
    [mutate],
  );
}
