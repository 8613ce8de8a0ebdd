import { type ReactNode, useRef } from "react";
import type { MappingGraph } from "../routing/use-routes";
import { DisplayList } from "./display-list";
import { SourceColumn } from "./source-column";
import { useHighlight } from "./use-spotlight";
import { Wires } from "./wires";

/** Sources on the left, displays on the right, and a wire for each mapping between them. */
export function MappingBoard({ graph, filter }: { graph: MappingGraph; filter: string }): ReactNode {
  const board = useRef<HTMLDivElement>(null);
  const { highlighted, handlers } = useHighlight(graph);

  return (
    <div
      ref={board}
      {...handlers}
      className="grid min-h-0 flex-1 grid-cols-[minmax(0,1fr)_1.25rem_minmax(0,1fr)] grid-rows-1 md:grid-cols-[minmax(0,16rem)_minmax(4rem,1fr)_minmax(0,3fr)] lg:grid-cols-[18rem_minmax(0,1fr)_minmax(0,5.5fr)]"
    >
      <SourceColumn graph={graph} highlighted={highlighted} />
      <Wires board={board} graph={graph} highlighted={highlighted} />
      <DisplayList graph={graph} filter={filter} highlighted={highlighted} />
    </div>
  );
}
