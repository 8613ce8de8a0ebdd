"use client";

import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { Button } from "../kit/button";
import { FilterBox } from "../kit/controls";
import { Screen } from "../kit/screen";
import { Loaded } from "../kit/states";
import { MappingArea } from "../routing/routing-area";
import { useMappingGraph } from "../routing/use-routes";
import { MappingBoard } from "./board";

const MAX_DISPLAYS_WITHOUT_FILTER = 8;

export function MappingsScreen(): ReactNode {
  const graph = useMappingGraph();
  const [adding, setAdding] = useState(false);
  const [filter, setFilter] = useState("");
  return (
    <Screen
      wide
      title="Mappings"
      summary="Drag a provider or a folder onto a display, or press it and choose."
      actions={
        <>
          {(graph.displays.length > MAX_DISPLAYS_WITHOUT_FILTER || filter) && (
            <FilterBox label="Filter displays" value={filter} onChange={setFilter} className="w-36 sm:w-52" />
          )}
          <Button compact variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add display
          </Button>
        </>
      }
    >
      <Loaded queries={graph.queries}>
        <MappingArea>
          <MappingBoard graph={graph} filter={filter} />
        </MappingArea>
      </Loaded>
      {adding && <LazyDisplayDialog onClose={() => setAdding(false)} />}
    </Screen>
  );
}
