import type { Topic } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { applyItemChanges, PANELS_KEY, panelKey } from "../panels/panel-cache";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./messages";

/** A panel is a query over these, so an edit to one of them can change what it holds. */
const ROUTING_TOPICS: Topic[] = ["mappings", "providers", "folders"];

/** Keeps the panels' items in step with the stream. */
export function syncPanels(signal: AbortSignal): (message: StreamMessage) => void {
  const panels = createCacheQueue(applyItemChanges, signal);

  return (message) => {
    switch (message.type) {
      case "item":
      case "update": {
        const { displayIds, ...item } = message.data;
        for (const displayId of displayIds) panels.push(panelKey(displayId), { put: item });
        if (message.type === "update") {
          void queryClient.invalidateQueries({ queryKey: trpc.items.get.queryKey({ id: item.id }), exact: true });
        }
        break;
      }
      case "remove":
        for (const { queryKey } of queryClient.getQueryCache().findAll({ queryKey: PANELS_KEY })) {
          panels.push(queryKey, { remove: message.data.ids });
        }
        break;
      case "changed":
        if (message.data.topics.some((topic) => ROUTING_TOPICS.includes(topic))) panels.refetch(PANELS_KEY);
        break;
      case "connected":
        if (!message.resumed) panels.refetch(PANELS_KEY);
        break;
      case "reset":
        panels.refetch(PANELS_KEY);
        break;
    }
  };
}
