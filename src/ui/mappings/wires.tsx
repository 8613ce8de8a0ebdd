import clsx from "clsx";
import type { ReactNode, RefObject } from "react";
import type { Mapping } from "@/server/api/types";
import { rowKeysOf } from "../routing/sources";
import type { MappingGraph } from "../routing/use-routes";
import { useAnchors } from "./use-anchors";

type WiresProps = {
  board: RefObject<HTMLElement | null>;
  graph: MappingGraph;
  highlighted: Set<Mapping>;
};

/**
 * A picture of what the chips say in words. Only sources in view get wires, so that a long list stays legible.
 * A folded folder gathers its providers' wires, faintly.
 */
export function Wires({ board, graph: { mappings, sourceOf }, highlighted }: WiresProps): ReactNode {
  const anchors = useAnchors(board);
  const highlightedLast = mappings.toSorted((a, b) => Number(highlighted.has(a)) - Number(highlighted.has(b)));

  return (
    <svg aria-hidden="true" className="pointer-events-none relative z-10 size-full overflow-visible">
      {highlightedLast.map((mapping) => {
        const [own, folder] = rowKeysOf(mapping, sourceOf).map((key) => anchors?.sources.get(key));
        const from = (own ?? (folder?.folded ? folder : undefined))?.y;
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
            {/* One unit wide and stretched to fit, so that only heights need measuring. */}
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
