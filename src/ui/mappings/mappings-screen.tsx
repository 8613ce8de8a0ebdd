"use client";

import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { Button } from "../kit/button";
import { Screen } from "../kit/screen";
import { Loaded } from "../kit/states";
import { RoutingArea } from "../routing/routing-area";
import { useRoutes } from "../routing/use-routes";
import { Board } from "./board";

export function MappingsScreen(): ReactNode {
  const routes = useRoutes();
  const [adding, setAdding] = useState(false);
  return (
    <Screen
      title="Mappings"
      summary="Drag a provider or a folder onto a display, or press it and choose."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
          Add display
        </Button>
      }
    >
      <Loaded queries={routes.queries}>
        <RoutingArea>
          <Board routes={routes} />
        </RoutingArea>
      </Loaded>
      {adding && <LazyDisplayDialog onClose={() => setAdding(false)} />}
    </Screen>
  );
}
