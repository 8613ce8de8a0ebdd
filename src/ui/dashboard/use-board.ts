import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Dashboard, Display } from "@/server/api/types";
import { useDashboards } from "../api/lists";
import { useUnread } from "../marks/use-unread";
import { useUnreadTitle } from "../marks/use-unread-title";
import { hasUnreadCount } from "../panels/counts-unread";
import { type MappingGraph, useMappingGraph } from "../routing/use-routes";
import { useChosenDashboardId } from "./tabs/address";
import { countUnread } from "./unread-on";
import { type Guide, useGuide } from "./use-guide";

export type DashboardTab = Dashboard & { unread: number };

/** The dashboard that is open, and what surrounds it. */
export type DashboardState = {
  graph: MappingGraph;
  queries: UseQueryResult[];
  tabs: DashboardTab[];
  /** There is one once all has loaded. */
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
