import { createContext, use, useCallback, useEffect, useMemo, useState } from "react";
import type { Display } from "@/server/api/types";
import { map } from "./mapping-edits";
import type { Source } from "./sources";

/**
 * A source on its way to a display. It is `dragged` under a pointer, or `picked` with a key, a click or a tap, and
 * then waits for a display to be chosen.
 */
export type Carried = { source: Source } & ({ by: "dragged" } | { by: "picked"; from: HTMLElement });

export type Carry = {
  carried: Carried | undefined;
  /** The display that a drag is over. */
  aimedAt: Display | undefined;
  lift(carried: Carried): void;
  aim(display: Display | undefined): void;
  /** Maps the source to this display, or with none, puts it back. */
  drop(display?: Display): void;
};

export const CarryContext = createContext<Carry | undefined>(undefined);

export function useCarry(): Carry {
  const carry = use(CarryContext);
  if (!carry) throw new Error("Sources and drop targets belong inside a RoutingArea.");
  return carry;
}

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

const dropButtons = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("[data-drop-button]")];

export function useCarryState(): Carry {
  const [carried, lift] = useState<Carried>();
  const [aimedAt, aim] = useState<Display>();

  const drop = useCallback(
    (display?: Display) => {
      lift(undefined);
      aim(undefined);
      if (carried?.by === "picked") carried.from.focus({ preventScroll: true });
      if (carried && display) void map(carried.source, display);
    },
    [carried],
  );

  useEffect(() => {
    if (carried?.by !== "picked") return;
    dropButtons()[0]?.focus({ preventScroll: !carried.from.matches(":focus-visible") });

    function steer(event: KeyboardEvent): void {
      if (event.key === "Escape") drop();
      const step = STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      const buttons = dropButtons();
      buttons.at((buttons.indexOf(document.activeElement as HTMLElement) + step) % buttons.length)?.focus();
    }
    window.addEventListener("keydown", steer);
    return () => window.removeEventListener("keydown", steer);
  }, [carried, drop]);

  return useMemo(() => ({ carried, aimedAt, lift, aim, drop }), [carried, aimedAt, drop]);
}
