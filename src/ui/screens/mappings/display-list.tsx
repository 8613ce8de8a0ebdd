import clsx from "clsx";
import { MonitorUp, SearchX } from "lucide-react";
import { Fragment, memo, type ReactNode } from "react";
import type { Dashboard, Display, Mapping } from "@/server/api/types";
import { useDashboards, useManifest } from "../../api/lists";
import { DeliveryControls, DeliveryProblem, FeedUrls } from "../../displays/display-details";
import { DisplayMenu } from "../../displays/display-menu";
import { EmptyState } from "../../kit/states";
import { DropTarget } from "../../mappings/drag-and-drop";
import type { MappingGraph, ResolvedMapping } from "../../mappings/graph";
import { MappingChips } from "../../mappings/mapping-chips";
import { PluginIcon } from "../../plugins/plugin-icon";

type DisplayGroup = { key: number; title: string; displays: Display[] };

/**
 * Groups the displays: one group for each dashboard's panels, then one for all the others. The filter matches a
 * display's name or the name of a source that is mapped to it.
 */
function groupDisplays(graph: MappingGraph, dashboards: Dashboard[], filter: string): DisplayGroup[] {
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

export function DisplayList({
  graph,
  filter,
  highlighted,
}: {
  graph: MappingGraph;
  filter: string;
  highlighted: Set<Mapping>;
}): ReactNode {
  const groups = groupDisplays(graph, useDashboards().data ?? [], filter);
  const highlightedIds = new Set([...highlighted].map(({ displayId }) => displayId));
  return (
    <div data-displays className="@container -m-1 flex flex-col gap-1 overflow-y-auto p-1">
      {graph.displays.length === 0 && (
        <div className="flex flex-1 rounded-xl border border-edge border-dashed">
          <EmptyState icon={MonitorUp} title="No displays yet">
            A display is where items go, such as a panel on the dashboard. Add one, then drag providers onto it.
          </EmptyState>
        </div>
      )}
      {graph.displays.length > 0 && groups.length === 0 && <EmptyState icon={SearchX} title="No display matches" />}
      {groups.map(({ key, title, displays }) => (
        <Fragment key={key}>
          <h2 className="eyebrow shrink-0 truncate px-3 not-first:pt-2">{title}</h2>
          {displays.map((display) => (
            <DisplayCard
              key={display.id}
              display={display}
              mappings={graph.mappingsTo(display)}
              highlighted={highlightedIds.has(display.id) ? highlighted : undefined}
            />
          ))}
        </Fragment>
      ))}
    </div>
  );
}

type DisplayCardProps = {
  display: Display;
  mappings: ResolvedMapping[];
  /**
   * The highlighted mappings of all displays. It is undefined if none of them is this display's, so that hovering
   * elsewhere does not render this card again.
   */
  highlighted?: Set<Mapping>;
};

const DisplayCard = memo(function DisplayCard({ display, mappings, highlighted }: DisplayCardProps): ReactNode {
  const plugin = useManifest("display", display.plugin);
  const isHighlighted = (resolved: ResolvedMapping): boolean => !!highlighted?.has(resolved.mapping);

  return (
    <DropTarget
      display={display}
      className={clsx(
        "grid shrink-0 grid-cols-[minmax(0,1fr)_auto] items-start gap-x-2 py-1 pr-1 pl-3 @xl:grid-cols-[11rem_minmax(0,1fr)_auto]",
        highlighted && "border-accent/50",
      )}
    >
      <div title={plugin?.name} className="flex h-7 items-center gap-2 pointer-coarse:h-9">
        <PluginIcon id={display.plugin} className="text-muted" />
        <h3 className="truncate font-medium text-base">{display.name}</h3>
        <span className="shrink-9999 truncate text-muted text-xs max-sm:hidden">
          {!display.panel && plugin?.name !== display.name && plugin?.name}
        </span>
      </div>
      <div className="py-0.5 @max-xl:col-span-full @max-xl:row-start-2 @max-xl:pr-1.5 @max-xl:pb-1.5">
        {mappings.length > 0 ? (
          <MappingChips display={display} mappings={mappings} isHighlighted={isHighlighted} />
        ) : (
          <p className="text-muted text-xs leading-6">Nothing is mapped here yet.</p>
        )}
        <FeedUrls display={display} />
        <DeliveryControls display={display} className="mt-1" />
        <DeliveryProblem display={display} />
      </div>
      <span className="flex">
        <DisplayMenu display={display} />
      </span>
    </DropTarget>
  );
});
