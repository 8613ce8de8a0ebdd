// The state of dragging a source (a provider, a folder or Everything) onto a display, and the drop targets. The drag
// library itself is used only by `drag-area.tsx` and `source-list.tsx`, so that it can load on demand.
import clsx from "clsx";
import { createContext, type ReactNode, use, useCallback, useEffect, useMemo, useState } from "react";
import type { Display } from "@/server/api/types";
import { useDisplays } from "../api/lists";
import { Button } from "../kit/button";
import { addMapping, isMapped } from "./graph";
import type { ListedSource } from "./sources";

const ARROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

/**
 * The source that the user is about to map to a display. It is either `dragged` with a pointer, or `picked` with a key,
 * a click or a tap, after which the user chooses a display. `from` is the button that was pressed to pick it, which
 * gets the focus back afterwards.
 */
type HeldSource = { source: ListedSource } & ({ by: "dragged" } | { by: "picked"; from: HTMLElement });

type DragState = {
  held: HeldSource | undefined;
  /** The display that the dragged source is over. */
  hovered: Display | undefined;
  pickUp(held: HeldSource): void;
  hover(display: Display | undefined): void;
  /** Maps the held source to the display. Without a display, it cancels. */
  drop(display?: Display): void;
};

const DragContext = createContext<DragState | undefined>(undefined);

export function useDrag(): DragState {
  const drag = use(DragContext);
  if (!drag) throw new Error("Sources and drop targets belong inside a MappingArea.");
  return drag;
}

const dropButtons = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("[data-drop-button]")];

function useDragState(): DragState {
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
      const current = buttons.indexOf(document.activeElement as HTMLElement);
      buttons.at((current + step) % buttons.length)?.focus();
    }
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, [held, drop]);

  return useMemo(() => ({ held, hovered, pickUp, hover, drop }), [held, hovered, drop]);
}

/** Provides the drag state. Inside it, a `SourceRow` can be moved to a `DropTarget` by mouse, touch or keyboard. */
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
            <span className="text-muted max-md:hidden">Use the arrow keys, then press Enter</span>
            <Button variant="ghost" onClick={() => drop()}>
              Cancel
            </Button>
          </div>
        )}
      </div>
    </DragContext>
  );
}

type DropTargetProps = { display: Display; className?: string; children: ReactNode };

/** The card of a display. While a source is held, a button covers the whole card and accepts the drop. */
export function DropTarget({ display, className, children }: DropTargetProps): ReactNode {
  const { held, hovered, drop } = useDrag();
  // Screen readers list regions by name only, so displays with the same name are numbered.
  const earlierWithSameName =
    useDisplays().data?.filter(({ id, name }) => name === display.name && id < display.id).length ?? 0;

  return (
    <section
      aria-label={earlierWithSameName > 0 ? `${display.name} (${earlierWithSameName + 1})` : display.name}
      data-display={display.id}
      tabIndex={-1}
      className={clsx("card relative outline-none", className)}
    >
      {children}
      {held && (
        <button
          type="button"
          data-drop-button
          data-over={hovered?.id === display.id || undefined}
          aria-label={`Map ${held.source.name} to ${display.name}`}
          onClick={() => drop(display)}
          className={clsx(
            "group absolute -inset-px z-10 grid place-items-center rounded-xl border-[1.5px] border-accent/50 border-dashed outline-none",
            "aimed:border-accent aimed:border-solid aimed:bg-[color-mix(in_srgb,var(--color-accent)_8%,var(--color-surface))]/55",
          )}
        >
          <span className="rounded-full bg-accent-solid px-3 py-1 font-medium text-white opacity-0 shadow-float group-aimed:opacity-100">
            {isMapped(held.source, display) ? "Already mapped" : "Map here"}
          </span>
        </button>
      )}
    </section>
  );
}
