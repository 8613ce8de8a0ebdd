import { type ReactNode, useRef } from "react";
import type { Routes } from "../routing/use-routes";
import { DisplayList } from "./display-list";
import { SourceColumn } from "./source-column";
import { useSpotlight } from "./use-spotlight";
import { Wires } from "./wires";

/** Sources on the left, displays on the right, and a wire for each mapping between them. */
export function Board({ routes, filter }: { routes: Routes; filter: string }): ReactNode {
  const board = useRef<HTMLDivElement>(null);
  const { lit, handlers } = useSpotlight(routes);

  return (
    <div
      ref={board}
      {...handlers}
      className="grid min-h-0 flex-1 grid-cols-[minmax(0,1fr)_1.25rem_minmax(0,1fr)] grid-rows-1 md:grid-cols-[minmax(0,16rem)_minmax(4rem,1fr)_minmax(0,3fr)] lg:grid-cols-[18rem_minmax(0,1fr)_minmax(0,5.5fr)]"
    >
      <SourceColumn routes={routes} lit={lit} />
      <Wires board={board} routes={routes} lit={lit} />
      <DisplayList routes={routes} filter={filter} lit={lit} />
    </div>
  );
}
