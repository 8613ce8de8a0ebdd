import type { Dashboard, Display } from "@/server/api/types";
import type { MappingGraph } from "../routing/use-routes";

export type DisplayGroup = { key: number; title: string; displays: Display[] };

/** Each dashboard's panels, then the other displays. A filter finds one by its name, or by what is mapped to it. */
export function groupDisplays(graph: MappingGraph, dashboards: Dashboard[], filter: string): DisplayGroup[] {
  const wanted = filter.trim().toLowerCase();
  const found = graph.displays.filter((display) =>
    [display, ...graph.mappingsTo(display).map(({ source }) => source)].some(({ name }) =>
      name.toLowerCase().includes(wanted),
    ),
  );
  const panels = found.filter((display) => display.panel);
  const panelGroups = [...new Set(panels.map((panel) => panel.dashboardId))]
    .sort((a, b) => a - b)
    .map((id) => {
      const name = dashboards.length > 1 && dashboards.find((dashboard) => dashboard.id === id)?.name;
      return {
        key: id,
        title: name ? `Panels · ${name}` : "Panels",
        displays: panels.filter((panel) => panel.dashboardId === id),
      };
    });
  const others = found.filter((display) => !display.panel);
  return others.length > 0 ? [...panelGroups, { key: 0, title: "Alerts and outputs", displays: others }] : panelGroups;
}
