import clsx from "clsx";
import type { ReactNode } from "react";
import { pathThrough } from "../series/path";

const SPARKLINE_WIDTH = 80;
const SPARKLINE_HEIGHT = 24;

export function Sparkline({ values, className }: { values: number[]; className: string }): ReactNode {
  if (values.length < 2) return null;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const line = pathThrough(
    values.map((value, index) => [
      (index / (values.length - 1)) * SPARKLINE_WIDTH,
      high === low ? SPARKLINE_HEIGHT / 2 : ((high - value) / (high - low)) * SPARKLINE_HEIGHT,
    ]),
  );
  return (
    <svg
      aria-hidden="true"
      viewBox={`0 0 ${SPARKLINE_WIDTH} ${SPARKLINE_HEIGHT}`}
      className={clsx("h-6 w-20 shrink-0 overflow-visible @max-[19rem]:hidden", className)}
    >
      <path d={`${line}V${SPARKLINE_HEIGHT + 2}H0Z`} className="fill-current opacity-8" />
      <path d={line} strokeWidth={1.25} strokeLinejoin="round" className="fill-none stroke-current" />
    </svg>
  );
}
