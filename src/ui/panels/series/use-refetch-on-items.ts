import type { UseQueryResult } from "@tanstack/react-query";
import { useEffect, useEffectEvent, useState } from "react";
import { usePanelItems } from "../use-panel-items";

const REFETCH_DELAY_MS = 500;

/**
 * Keeps live what the server works out from a panel's items. Every arrival, update, removal and change of mapping
 * touches the panel's cached items, and a burst of them costs one request at a time.
 */
export function useRefetchOnItems(
  displayId: number,
  { isFetching, refetch }: Pick<UseQueryResult<unknown, unknown>, "isFetching" | "refetch">,
): void {
  const changedAt = usePanelItems(displayId, false).dataUpdatedAt;
  const [coveredAt, setCoveredAt] = useState(0);
  const catchUp = useEffectEvent(() => {
    setCoveredAt(changedAt);
    void refetch();
  });

  const due = changedAt !== coveredAt && !isFetching;
  useEffect(() => {
    if (!due) return;
    const timer = setTimeout(catchUp, REFETCH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [due]);
}
