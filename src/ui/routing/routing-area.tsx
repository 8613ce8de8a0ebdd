import {
  type Announcements,
  type CollisionDetection,
  DndContext,
  DragOverlay,
  MouseSensor,
  TouchSensor,
  type TouchSensorOptions,
  useSensor,
  useSensors,
} from "@dnd-kit/core";
import type { ReactNode } from "react";
import { Button } from "../kit/button";
import { SourceIcon } from "./source-icon";
import { CarryContext, useCarryState } from "./use-carry";

/** Asks the page what is under the pointer. Comparing rectangles would also hit a display that is scrolled out of view. */
const underPointer: CollisionDetection = ({ pointerCoordinates: point }) => {
  const target = point && document.elementFromPoint(point.x, point.y)?.closest<HTMLElement>("[data-display]");
  return target ? [{ id: Number(target.dataset.display) }] : [];
};

const MOUSE = { activationConstraint: { distance: 5 } };

/** A swipe scrolls the list. A long press drags, and so does any touch on the grip. */
const TOUCH: TouchSensorOptions = {
  activationConstraint: { delay: 220, tolerance: 8 },
  bypassActivationConstraint: ({ event }) => event.target instanceof Element && !!event.target.closest("[data-grip]"),
};

const announcements: Announcements = {
  onDragStart: ({ active }) => `Picked up ${active.data.current?.source.name}.`,
  onDragOver: ({ over }) => (over ? `Over ${over.data.current?.display.name}.` : undefined),
  onDragEnd: ({ over }) => (over ? undefined : "Put back."),
  onDragCancel: () => "Put back.",
};

/** Inside it, a `SourceRow` can be carried to a `DropTarget` by mouse, touch or keyboard. */
export function RoutingArea({ children }: { children: ReactNode }): ReactNode {
  const carry = useCarryState();
  const { carried, lift, drop } = carry;
  const sensors = useSensors(useSensor(MouseSensor, MOUSE), useSensor(TouchSensor, TOUCH));

  return (
    <CarryContext value={carry}>
      <DndContext
        id="routing"
        sensors={sensors}
        collisionDetection={underPointer}
        accessibility={{ announcements }}
        autoScroll={{ threshold: { x: 0, y: 0.1 }, canScroll: (element) => element.matches("[data-displays]") }}
        onDragStart={({ active }) => lift({ source: active.data.current?.source, by: "dragged" })}
        onDragEnd={({ over }) => drop(over?.data.current?.display)}
        onDragCancel={() => drop()}
      >
        {children}
        <DragOverlay dropAnimation={null} className="pointer-events-none">
          {carried?.by === "dragged" && (
            <div className="flex h-8 items-center gap-2 rounded-lg border border-accent bg-raised px-2.5 font-medium shadow-float">
              <SourceIcon source={carried.source} />
              <span className="truncate">{carried.source.name}</span>
            </div>
          )}
        </DragOverlay>
      </DndContext>
      <div role="status" className="pointer-events-none fixed inset-x-3 top-14 z-30 flex justify-center">
        {carried?.by === "picked" && (
          <div className="pointer-events-auto flex min-w-0 animate-appear items-center gap-3 rounded-xl border bg-raised py-1 pr-1 pl-3.5 shadow-float">
            <span className="truncate">
              Choose where <b className="font-semibold">{carried.source.name}</b> goes
            </span>
            <span className="text-muted max-md:hidden">Arrow keys move, Enter maps</span>
            <Button variant="ghost" onClick={() => drop()}>
              Cancel
            </Button>
          </div>
        )}
      </div>
    </CarryContext>
  );
}
