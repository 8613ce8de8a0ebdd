import {
  type Announcements,
  type CollisionDetection,
  DndContext,
  DragOverlay,
  MouseSensor,
  TouchSensor,
  type TouchSensorOptions,
  useDroppable,
  useSensor,
  useSensors,
} from "@dnd-kit/core";
import { type ReactNode, useLayoutEffect } from "react";
import { createPortal } from "react-dom";
import type { Display } from "@/server/api/types";
import { useDisplays } from "../api/lists";
import { useDrag } from "./drag-and-drop";
import { SourceIcon } from "./sources";

/**
 * Finds the display under the pointer by hit testing. Comparing rectangles would also match a display that is scrolled
 * out of view.
 */
const underPointer: CollisionDetection = ({ pointerCoordinates: point }) => {
  const target = point && document.elementFromPoint(point.x, point.y)?.closest<HTMLElement>("[data-display]");
  return target ? [{ id: Number(target.dataset.display) }] : [];
};

const MOUSE = { activationConstraint: { distance: 5 } };

/** A swipe scrolls the list. A drag starts with a long press, or with any touch on the grip. */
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

/**
 * Connects the drag library to the drag state, so that a `SourceRow` inside can be dragged to any `DropTarget` on the
 * page. It finds the targets by their `data-display` attribute instead of wrapping them, so that a dashboard needs the
 * library only once its provider drawer opens.
 */
export function DragArea({ children }: { children: ReactNode }): ReactNode {
  const { held, pickUp, hover, drop } = useDrag();
  const displays = useDisplays().data ?? [];
  const sensors = useSensors(useSensor(MouseSensor, MOUSE), useSensor(TouchSensor, TOUCH));
  const dragged = held?.by === "dragged" && held.source;

  return (
    <DndContext
      id="routing"
      sensors={sensors}
      collisionDetection={underPointer}
      accessibility={{ announcements }}
      autoScroll={{ threshold: { x: 0, y: 0.1 }, canScroll: (element) => element.matches("[data-displays]") }}
      onDragStart={({ active }) => pickUp({ source: active.data.current?.source, by: "dragged" })}
      onDragOver={({ over }) => hover(over?.data.current?.display)}
      onDragEnd={({ over }) => drop(over?.data.current?.display)}
      onDragCancel={() => drop()}
    >
      {children}
      {dragged && displays.map((display) => <Droppable key={display.id} display={display} />)}
      {createPortal(
        <DragOverlay dropAnimation={null} className="pointer-events-none">
          {dragged && (
            <div className="flex h-8 items-center gap-2 rounded-lg border border-accent bg-raised px-2.5 font-medium shadow-float">
              <SourceIcon source={dragged} />
              <span className="truncate">{dragged.name}</span>
            </div>
          )}
        </DragOverlay>,
        document.body,
      )}
    </DndContext>
  );
}

function Droppable({ display }: { display: Display }): ReactNode {
  const { setNodeRef } = useDroppable({ id: display.id, data: { display } });
  useLayoutEffect(() => setNodeRef(document.querySelector(`[data-display="${display.id}"]`)), [setNodeRef, display.id]);
  return null;
}
