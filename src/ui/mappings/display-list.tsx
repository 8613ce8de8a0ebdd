import { MonitorUp, SearchX } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import type { Mapping } from "@/server/api/types";
import { useDashboards } from "../api/lists";
import { EmptyState } from "../kit/states";
import type { MappingGraph } from "../routing/use-routes";
import { DisplayCard } from "./display-card";
import { groupDisplays } from "./group-displays";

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
