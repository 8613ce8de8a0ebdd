"use client";

import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { Button } from "../kit/button";
import { FilterBox } from "../kit/controls";
import { Screen } from "../kit/screen";
import { Loaded } from "../kit/states";
import { RoutingArea } from "../routing/routing-area";
import { useRoutes } from "../routing/use-routes";
import { Board } from "./board";

const MOST_WITHOUT_FILTER = 8;

export function MappingsScreen(): ReactNode {
  const routes = useRoutes();
  const [adding, setAdding] = useState(false);
  const [filter, setFilter] = useState("");
  return (
    <Screen
      wide
      title="Mappings"
      summary="Drag a provider or a folder onto a display, or press it and choose."
      actions={
        <>
          {(routes.displays.length > MOST_WITHOUT_FILTER || filter) && (
            <FilterBox label="Filter displays" value={filter} onChange={setFilter} className="w-36 sm:w-52" />
          )}
          <Button compact variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add display
          </Button>
        </>
      }
    >
      <Loaded queries={routes.queries}>
        <RoutingArea>
          <Board routes={routes} filter={filter} />
        </RoutingArea>
      </Loaded>
      {adding && <LazyDisplayDialog onClose={() => setAdding(false)} />}
    </Screen>
  );
}
