import clsx from "clsx";
import type { ReactNode } from "react";
import { formatNumber } from "../series/numbers";
import { type Line, pointAt } from "./lines";
import type { ChartCursor } from "./use-read-out";

/** Each line's value where the person points, else its latest. The columns are fixed, so that pointing moves nothing. */
export function Legend({ lines, cursor }: { lines: Line[]; cursor: ChartCursor }): ReactNode {
  return (
    <ul
      aria-label="Lines"
      className="-mx-1.5 grid max-h-[min(4.5rem,max(1.5rem,20%))] shrink-0 grid-cols-[repeat(auto-fill,minmax(8rem,1fr))] overflow-y-auto"
    >
      {lines.map((line) => {
        const isDrawn = cursor.drawn.includes(line);
        const point = pointAt(line, cursor.time);
        return (
          <li key={line.key}>
            <button
              type="button"
              aria-pressed={isDrawn}
              title={`${isDrawn ? "Hide" : "Show"} ${line.name}`}
              onClick={() => cursor.toggle(line)}
              className="flex h-6 max-w-full items-center gap-1.5 rounded-md px-1.5 text-xs -outline-offset-2 hover:bg-wash"
            >
              <span
                className={clsx("w-2.5 shrink-0 border-t-2", line.dashed && "border-dotted")}
                style={{ borderColor: isDrawn ? line.colour : "var(--color-edge)" }}
              />
              <span className={clsx("truncate text-muted", !isDrawn && "line-through")}>{line.name}</span>{" "}
              {isDrawn && <span className="font-medium tabular-nums">{point ? formatNumber(point.value) : "—"}</span>}
            </button>
          </li>
        );
      })}
    </ul>
  );
}
