import clsx from "clsx";
import { type ReactNode, type RefObject, useEffect, useState } from "react";
import type { Mapping } from "@/server/api/types";
import type { MappingGraph } from "../../mappings/graph";
import { rowKeysOf } from "../../mappings/sources";

/** The distance from the top of a display's card to the middle of its name, where wires end. */
const CARD_ANCHOR_PX = 19;

/**
 * The ends of the wires, in pixels from the top of `MappingBoard`, by source key and by display id. Sources that are
 * scrolled out of view are left out. Such a display is `hidden`, and its wires end at the top or bottom edge.
 */
type Anchors = {
  sources: Map<string, { y: number; folded: boolean }>;
  displays: Map<number, { y: number; hidden: boolean }>;
};

function measure(board: HTMLElement): Anchors {
  const { top, height } = board.getBoundingClientRect();
  const anchors: Anchors = { sources: new Map(), displays: new Map() };

  const rows = board.querySelectorAll<HTMLElement>("[data-source]");
  const view = rows[0]?.closest("ul")?.parentElement?.getBoundingClientRect();
  for (const row of rows) {
    const box = row.getBoundingClientRect();
    const middle = box.top + box.height / 2;
    if (view && middle > view.top && middle < view.bottom)
      anchors.sources.set(row.dataset.source ?? "", { y: middle - top, folded: "folded" in row.dataset });
  }
  for (const card of board.querySelectorAll<HTMLElement>("[data-display]")) {
    const exact = card.getBoundingClientRect().top + CARD_ANCHOR_PX - top;
    const y = Math.min(Math.max(exact, 0), height);
    anchors.displays.set(Number(card.dataset.display), { y, hidden: y !== exact });
  }
  return anchors;
}

/** Measures the wires' ends, and measures again whenever the board's columns scroll, change or resize. */
function useAnchors(boardRef: RefObject<HTMLElement | null>): Anchors | undefined {
  const [anchors, setAnchors] = useState<Anchors>();

  useEffect(() => {
    const board = boardRef.current;
    if (!board) return;
    let frame = 0;
    const schedule = (): void => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => setAnchors(measure(board)));
    };

    const resizes = new ResizeObserver(schedule);
    resizes.observe(board);
    const mutations = new MutationObserver(schedule);
    // Only the columns are observed. Observing the wires too would make each drawing trigger another measurement.
    for (const column of board.querySelectorAll(":scope > div")) {
      mutations.observe(column, { subtree: true, childList: true, attributeFilter: ["style"] });
    }
    board.addEventListener("scroll", schedule, { capture: true, passive: true });
    return () => {
      cancelAnimationFrame(frame);
      resizes.disconnect();
      mutations.disconnect();
      board.removeEventListener("scroll", schedule, { capture: true });
    };
  }, [boardRef]);

  return anchors;
}

type WiresProps = {
  board: RefObject<HTMLElement | null>;
  graph: MappingGraph;
  highlighted: Set<Mapping>;
};

/**
 * Draws a wire, which is a curved line, from each mapping's source to its display. Wires are decoration, since each
 * display's card also lists its mappings. Only visible sources get wires, so that a long list stays legible. A
 * collapsed folder shows its providers' wires faintly.
 */
export function Wires({ board, graph: { mappings, sourceOf }, highlighted }: WiresProps): ReactNode {
  const anchors = useAnchors(board);
  const highlightedLast = mappings.toSorted((a, b) => Number(highlighted.has(a)) - Number(highlighted.has(b)));

  return (
    <svg aria-hidden="true" className="pointer-events-none relative z-10 size-full overflow-visible">
      {highlightedLast.map((mapping) => {
        const [own, folder] = rowKeysOf(mapping, sourceOf).map((key) => anchors?.sources.get(key));
        const foldedFolder = folder?.folded ? folder : undefined;
        const from = (own ?? foldedFolder)?.y;
        const to = anchors?.displays.get(mapping.displayId);
        if (from === undefined || !to) return null;
        const faded = !highlighted.has(mapping) && (highlighted.size > 0 || to.hidden || !own);
        return (
          <g
            key={mapping.id}
            className={clsx(
              highlighted.has(mapping) ? "text-accent" : "text-faint max-md:text-edge",
              faded && "opacity-30",
            )}
          >
            {/* This SVG is one unit wide and stretched to fit, so that only heights need to be measured. */}
            <svg
              aria-hidden="true"
              viewBox="0 0 1 1"
              height="1"
              preserveAspectRatio="none"
              className="overflow-visible"
            >
              <path
                d={`M0 ${from}C.5 ${from} .5 ${to.y} 1 ${to.y}`}
                fill="none"
                stroke="currentColor"
                strokeWidth={highlighted.has(mapping) ? 2 : 1.25}
                strokeDasharray={to.hidden ? "3 4" : undefined}
                vectorEffect="non-scaling-stroke"
              />
            </svg>
            <circle cx="0" cy={from} r="3" fill="currentColor" />
            {!to.hidden && <circle cx="100%" cy={to.y} r="3" fill="currentColor" />}
          </g>
        );
      })}
    </svg>
  );
}
