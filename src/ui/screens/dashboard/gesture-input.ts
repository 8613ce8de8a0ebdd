// Drives a move or a resize of a panel from pointer or keyboard events. This module is loaded on demand.
import type { Display, Place } from "@/server/api/types";
import { type CellOffset, Gesture, type GestureAction } from "./gesture";
import type { GridLayout } from "./layout";

/** The panel that is being moved or resized, and the layout that would result. */
export type HeldPanel = {
  id: number;
  by: "pointer" | "keys";
  layout: GridLayout;
  /** Where a dragged panel started. It is drawn there with an offset, while an outline shows where it would land. */
  dragOrigin?: Place;
};

/** What a gesture needs from the dashboard: the panel, the starting layout, and callbacks that update the screen. */
export type GestureContext = {
  panel: Display;
  layout: GridLayout;
  handle: HTMLElement;
  /** Aborted when the gesture ends or the user leaves the dashboard. */
  signal: AbortSignal;
  show(held: HeldPanel): void;
  announce(words: string): void;
  /** Ends the gesture and saves the layout. Without a layout, the gesture is cancelled. */
  end(layout?: GridLayout): void;
};

const AUTO_SCROLL_EDGE_PX = 32;
const DRAG_THRESHOLD_PX = 4;
const ARROWS: Record<string, CellOffset> = {
  ArrowLeft: { across: -1, down: 0 },
  ArrowRight: { across: 1, down: 0 },
  ArrowUp: { across: 0, down: -1 },
  ArrowDown: { across: 0, down: 1 },
};

function finish({ panel, announce, end }: GestureContext, gesture: Gesture, keep: boolean): void {
  const kept = keep && gesture.changed;
  announce(kept ? `${panel.name} was placed. ${gesture.describe()}` : `${panel.name} was put back.`);
  end(kept ? gesture.layout : undefined);
}

export function trackKeyboard(context: GestureContext): void {
  const { panel, layout, handle, signal, show, announce, end } = context;
  const from = layout.get(panel.id);
  if (!from || document.activeElement !== handle) {
    end();
    return;
  }
  const gesture = new Gesture(layout, panel.id, from);

  function onKey(event: KeyboardEvent): void {
    const cells = ARROWS[event.key];
    if (!cells && !["Enter", " ", "Escape"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!cells) {
      finish(context, gesture, event.key !== "Escape");
      return;
    }
    gesture.step(event.shiftKey ? "resize" : "move", cells);
    show({ id: panel.id, by: "keys", layout: gesture.layout });
    announce(gesture.describe());
    requestAnimationFrame(() => handle.closest("[data-cell]")?.scrollIntoView({ block: "nearest" }));
  }

  handle.addEventListener("keydown", onKey, { signal });
  handle.addEventListener("blur", () => finish(context, gesture, true), { signal });
  show({ id: panel.id, by: "keys", layout });
  announce(
    `Picked up ${panel.name}. ${gesture.describe()} Use the arrow keys to move it, and hold Shift to resize it.`,
  );
}

/**
 * Follows a drag that began with `press`. The caller must have captured the pointer, so that events keep arriving while
 * the pointer is over a third-party panel's iframe.
 */
export function trackPointer(context: GestureContext, action: GestureAction, press: PointerEvent): void {
  const { panel, layout, handle, signal, show, end } = context;
  const from = layout.get(panel.id);
  const cell = handle.closest<HTMLElement>("[data-cell]");
  const grid = cell?.parentElement;
  if (!from || !cell || !grid || !handle.hasPointerCapture(press.pointerId)) {
    end();
    return;
  }
  const gesture = new Gesture(layout, panel.id, from);
  const gap = Number.parseFloat(getComputedStyle(grid).rowGap);
  const cellSize = { x: (cell.offsetWidth + gap) / from.w, y: (cell.offsetHeight + gap) / from.h };
  const scrolled = grid.scrollTop;
  let pointer = press;
  let started = false;

  const follow = (): void => {
    const x = pointer.clientX - press.clientX;
    const y = pointer.clientY - press.clientY + grid.scrollTop - scrolled;
    if (!started && Math.hypot(x, y) < DRAG_THRESHOLD_PX) return;
    if (action === "move") cell.style.translate = `${x}px ${y}px`;
    const moved = gesture.dragBy(action, { across: Math.round(x / cellSize.x), down: Math.round(y / cellSize.y) });
    if (moved || !started) {
      show({ id: panel.id, by: "pointer", layout: gesture.layout, dragOrigin: action === "move" ? from : undefined });
    }
    started = true;
  };

  const onMove = (event: PointerEvent): void => {
    pointer = event;
    follow();
  };

  const scrollAtEdges = (): void => {
    if (signal.aborted) return;
    const { top, bottom } = grid.getBoundingClientRect();
    const past = Math.max(0, pointer.clientY - bottom + AUTO_SCROLL_EDGE_PX) - Math.max(0, top - pointer.clientY);
    if (started && past !== 0) grid.scrollBy(0, past / 3);
    requestAnimationFrame(scrollAtEdges);
  };

  const release = (keep: boolean): void => {
    if (started) finish(context, gesture, keep);
    else end();
  };

  const cancelOnEscape = ({ key }: KeyboardEvent): void => {
    if (key === "Escape") release(false);
  };

  handle.addEventListener("pointermove", onMove, { signal });
  handle.addEventListener("pointerup", () => release(true), { signal });
  handle.addEventListener("lostpointercapture", () => release(false), { signal });
  grid.addEventListener("scroll", follow, { signal });
  window.addEventListener("keydown", cancelOnEscape, { signal });
  signal.addEventListener("abort", () => cell.style.removeProperty("translate"));
  scrollAtEdges();
}
