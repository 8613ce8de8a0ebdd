import { MonitorUp } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { EmptyState } from "../kit/states";
import { SourceList } from "../routing/source-list";
import { sourceKey } from "../routing/sources";
import { SourcesHeading } from "../routing/sources-heading";
import type { Routes } from "../routing/use-routes";
import { DisplayCard } from "./display-card";
import { useSpotlight } from "./use-spotlight";
import { Wires } from "./wires";

/** Sources on the left, displays on the right, and a wire for each mapping between them. */
export function Board({ routes }: { routes: Routes }): ReactNode {
  const board = useRef<HTMLDivElement>(null);
  const { lit, handlers } = useSpotlight(routes);
  const litSources = new Set([...lit].map(sourceKey));

  return (
    <div
      ref={board}
      {...handlers}
      className="grid min-h-0 flex-1 grid-cols-[minmax(0,1fr)_1.25rem_minmax(0,1fr)] grid-rows-1 md:grid-cols-[minmax(0,20rem)_minmax(4rem,1fr)_minmax(0,3fr)] lg:grid-cols-[20rem_minmax(0,1fr)_minmax(0,2.4fr)]"
    >
      <div className="card @container flex min-h-0 flex-col">
        <SourcesHeading />
        <SourceList sources={routes.sources} isLit={(source) => litSources.has(source.key)} />
      </div>
      <Wires board={board} mappings={routes.mappings} lit={lit} />
      <div data-displays className="-m-1 flex flex-col gap-2 overflow-y-auto p-1">
        {routes.displays.length === 0 && (
          <div className="flex flex-1 rounded-xl border border-edge border-dashed">
            <EmptyState icon={MonitorUp} title="No displays yet">
              A display is where items go, such as a panel on the dashboard. Add one, then drag providers onto it.
            </EmptyState>
          </div>
        )}
        {routes.displays.map((display) => (
          <DisplayCard key={display.id} display={display} routes={routes.routesTo(display)} lit={lit} />
        ))}
      </div>
    </div>
  );
}
