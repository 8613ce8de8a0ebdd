import { createContext, use, useCallback, useEffect, useMemo, useState } from "react";
import type { Display } from "@/server/api/types";
import { addMapping } from "./mapping-edits";
import type { ListedSource } from "./sources";

/**
 * A source on its way to a display. It is `dragged` under a pointer, or `picked` with a key, a click or a tap, and
 * then waits for a display to be chosen.
 */
export type HeldSource = { source: ListedSource } & ({ by: "dragged" } | { by: "picked"; from: HTMLElement });

export type DragState = {
  held: HeldSource | undefined;
  /** The display that a drag is over. */
  hovered: Display | undefined;
  pickUp(held: HeldSource): void;
  hover(display: Display | undefined): void;
  /** Maps the source to this display, or with none, puts it back. */
  drop(display?: Display): void;
};

export const DragContext = createContext<DragState | undefined>(undefined);

export function useDrag(): DragState {
  const drag = use(DragContext);
  if (!drag) throw new Error("Sources and drop targets belong inside a RoutingArea.");
  return drag;
}

const ARROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

const dropButtons = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("[data-drop-button]")];

export function useDragState(): DragState {
  const [held, pickUp] = useState<HeldSource>();
  const [hovered, hover] = useState<Display>();

  const drop = useCallback(
    (display?: Display) => {
      pickUp(undefined);
      hover(undefined);
      if (held?.by === "picked") held.from.focus({ preventScroll: true });
      if (held && display) void addMapping(held.source, display);
    },
    [held],
  );

  useEffect(() => {
    if (held?.by !== "picked") return;
    dropButtons()[0]?.focus({ preventScroll: !held.from.matches(":focus-visible") });

    function onKeyDown(event: KeyboardEvent): void {
      if (event.key === "Escape") drop();
      const step = ARROW_STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      const buttons = dropButtons();
      buttons.at((buttons.indexOf(document.activeElement as HTMLElement) + step) % buttons.length)?.focus();
    }
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, [held, drop]);

  return useMemo(() => ({ held, hovered, pickUp, hover, drop }), [held, hovered, drop]);
}
