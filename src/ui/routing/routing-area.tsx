import type { ReactNode } from "react";
import { Button } from "../kit/button";
import { DragContext, useDragState } from "./use-carry";

/** Inside it, a `SourceRow` can be carried to a `DropTarget` by mouse, touch or keyboard. */
export function MappingArea({ children }: { children: ReactNode }): ReactNode {
  const drag = useDragState();
  const { held, drop } = drag;

  return (
    <DragContext value={drag}>
      {children}
      <div role="status" className="pointer-events-none fixed inset-x-3 top-14 z-30 flex justify-center">
        {held?.by === "picked" && (
          <div className="pointer-events-auto flex min-w-0 animate-appear items-center gap-3 rounded-xl border bg-raised py-1 pr-1 pl-3.5 shadow-float">
            <span className="truncate">
              Choose where <b className="font-semibold">{held.source.name}</b> goes
            </span>
            <span className="text-muted max-md:hidden">Arrow keys move, Enter maps</span>
            <Button variant="ghost" onClick={() => drop()}>
              Cancel
            </Button>
          </div>
        )}
      </div>
    </DragContext>
  );
}
