import type { UseMutationResult } from "@tanstack/react-query";
import { api } from "../api/client";
import { useFormEdit } from "../api/use-edit";

/** Adds a feed and an empty panel for it. The feed is tried first, so that a wrong address leaves nothing behind. */
export function useFirstFeed(dashboardId: number): UseMutationResult<void, Error, string> {
  return useFormEdit({
    async send(url: string) {
      const config = { url };
      const preview = await api.providers.preview.mutate({ plugin: "feed", config });
      await api.providers.create.mutate({
        plugin: "feed",
        name: preview.name,
        config: { ...config, ...preview.config },
      });
      await api.displays.create.mutate({ plugin: "list", name: "Inbox", dashboardId });
    },
    changes: ["providers", "displays"],
  });
}
