import type { DisplayManifest } from "@/server/api/types";
import type { PluginGroup } from "../plugins/plugin-picker";

const GROUP_TITLES = ["Notifications", "Chat and mail", "Panels", "Feeds and other programs"] as const;

function titleOf({ panel, role, summarises }: DisplayManifest): (typeof GROUP_TITLES)[number] {
  if (panel) return "Panels";
  if (role === "device" || role === "toasts") return "Notifications";
  // Only a display that a person reads has reason to summarise a burst.
  return summarises ? "Chat and mail" : "Feeds and other programs";
}

/** Groups by what a manifest says, so that a third party's display finds its place too. */
export function groupPlugins(manifests: DisplayManifest[]): PluginGroup[] {
  return GROUP_TITLES.map((title) => ({
    title,
    options: manifests.filter((manifest) => titleOf(manifest) === title),
  })).filter(({ options }) => options.length > 0);
}
