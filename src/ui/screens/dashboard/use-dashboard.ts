import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import { coveredBy } from "@/common/coverage";
import type { Dashboard, Display, UnreadCounts } from "@/server/api/types";
import { useDashboards } from "../../api/lists";
import { useUnread, useUnreadTitle } from "../../items/marks";
import { useIdInUrl } from "../../kit/url-state";
import { type MappingGraph, useMappingGraph } from "../../mappings/graph";
import { hasUnreadCount } from "../../panels/panel";
import { type Guide, useGuide } from "./guide";

/**
 * Returns the id in the URL's `?dashboard=`. If the URL has `?item=` without it, as a toast's link does, it returns the
 * previous id, so that the dashboard behind the reader does not change.
 */
function useChosenDashboardId(): number | undefined {
  const named = useIdInUrl("dashboard");
  const reading = useIdInUrl("item") !== undefined;
  const [last, setLast] = useState(named);
  const chosen = named ?? (reading ? last : undefined);
  if (chosen !== last) setLast(chosen);
  return chosen;
}

/**
 * Counts the unread items on several panels. A provider that is mapped without a filter counts once, however many
 * panels show it. Items from filtered mappings are added panel by panel, so the result is an estimate: only the server
 * could tell whether two filters overlap.
 */
function countUnread(panels: Display[], { providers, mappings }: MappingGraph, counts: UnreadCounts): number {
  const mappedTo = (targets: Display[], includeFiltered: boolean): number[] => {
    const own = mappings.filter(
      ({ displayId, filter }) => (includeFiltered || !filter) && targets.some(({ id }) => id === displayId),
    );
    return providers.filter(coveredBy(own)).map(({ id }) => id);
  };
  const sum = (ids: number[]): number => ids.reduce((total, id) => total + (counts.providers[id] ?? 0), 0);

  const unfiltered = new Set(mappedTo(panels, false));
  let unread = sum([...unfiltered]);
  for (const panel of panels) {
    const passedFilters = (counts.displays[panel.id] ?? 0) - sum(mappedTo([panel], false));
    const uncounted = sum(mappedTo([panel], true).filter((id) => !unfiltered.has(id)));
    unread += Math.max(0, Math.min(passedFilters, uncounted));
  }
  return Math.min(unread, sum(mappedTo(panels, true)));
}

export type DashboardTab = Dashboard & { unread: number };

/** Everything that the dashboard screen renders. */
export type DashboardState = {
  graph: MappingGraph;
  queries: UseQueryResult[];
  tabs: DashboardTab[];
  /** The open dashboard. It is undefined until all the queries have loaded. */
  current: DashboardTab | undefined;
  panels: Display[];
  unreadIn(panel: Display): number;
  guide: Guide;
  drawerOpen: boolean;
  setDrawerOpen(open: boolean): void;
};

export function useDashboard(): DashboardState {
  const graph = useMappingGraph();
  const dashboards = useDashboards();
  const counts = useUnread();
  const queries = [...graph.queries, dashboards];
  const loaded = queries.every((query) => query.data);

  const panelsOn = (id?: number): Display[] =>
    graph.displays.filter((display) => display.panel && display.dashboardId === id);
  const tabs = (dashboards.data ?? []).map((dashboard) => ({
    ...dashboard,
    unread: counts ? countUnread(panelsOn(dashboard.id).filter(hasUnreadCount), graph, counts) : 0,
  }));
  const chosenId = useChosenDashboardId();
  const current = loaded ? (tabs.find(({ id }) => id === chosenId) ?? tabs[0]) : undefined;
  useUnreadTitle(current?.name, current?.unread ?? 0);
  const unreadIn = (panel: Display): number => (hasUnreadCount(panel) && counts?.displays[panel.id]) || 0;

  const guide = useGuide(graph, loaded);
  const [chosen, setDrawerOpen] = useState<boolean>();
  const drawerOpen = chosen ?? (guide.step === "drag" || guide.step === "watch");
  return { graph, queries, tabs, current, panels: panelsOn(current?.id), unreadIn, guide, drawerOpen, setDrawerOpen };
}
