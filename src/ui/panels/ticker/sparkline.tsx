import clsx from "clsx";
import type { ReactNode } from "react";
import { pathThrough } from "../series/path";

const WIDTH = 80;
const HEIGHT = 24;

export function Sparkline({ values, className }: { values: number[]; className: string }): ReactNode {
  if (values.length < 2) return null;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const line = pathThrough(
    values.map((value, index) => [
      (index / (values.length - 1)) * WIDTH,
      high === low ? HEIGHT / 2 : ((high - value) / (high - low)) * HEIGHT,
    ]),
  );
  return (
    <svg
      aria-hidden="true"
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      className={clsx("h-6 w-20 shrink-0 overflow-visible @max-[19rem]:hidden", className)}
    >
      <path d={`${line}V${HEIGHT + 2}H0Z`} className="fill-current opacity-8" />
      <path d={line} strokeWidth={1.25} strokeLinejoin="round" className="fill-none stroke-current" />
    </svg>
  );
}
