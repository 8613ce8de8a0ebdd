import clsx from "clsx";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { useDisplays } from "../api/lists";
import { isMapped } from "./mapping-edits";
import { useDrag } from "./use-carry";

type DropTargetProps = { display: Display; className?: string; children: ReactNode };

/** A display's card. While a source is carried, the whole card takes it. */
export function DropTarget({ display, className, children }: DropTargetProps): ReactNode {
  const { held, hovered, drop } = useDrag();
  // A screen reader lists regions by name alone.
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
