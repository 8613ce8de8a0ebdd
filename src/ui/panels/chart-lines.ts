import { useMemo, useState } from "react";
import type { ChartLine } from "@/server/api/types";
import { labelFor } from "../kit/text";

/** No red and no green, which mean state. Lines past the last colour are dashed. */
const COLOURS = [
  "var(--color-accent)",
  "light-dark(#0c8ea0, #45c8d8)",
  "light-dark(#c26f00, #f0b45c)",
  "light-dark(#b83f9c, #ec8fd6)",
  "light-dark(#5d6b82, #a3b0c6)",
  "light-dark(#8a5a3c, #c9a184)",
];

type Point = { time: number; value: number };
export type Line = { key: string; name: string; colour: string; dashed: boolean; points: Point[] };

export function linesOf(lines: ChartLine[]): Line[] {
  return lines.map(({ providerId, series, name, points }, index) => ({
    key: `${providerId} ${series ?? ""}`,
    name,
    colour: COLOURS[index % COLOURS.length] as string,
    dashed: index >= COLOURS.length,
    points: points.map(({ date, value }) => ({ time: Date.parse(date), value })),
  }));
}

/** The measurement that held at a time: the last one that is not after it. */
export function pointAt({ points }: Line, time = Infinity): Point | undefined {
  return points.findLast((point) => point.time <= time);
}

/** Every time at which something was measured, in order. */
function timesOf(lines: Line[]): number[] {
  return [...new Set(lines.flatMap(({ points }) => points.map(({ time }) => time)))].sort((a, b) => a - b);
}

/** What a chart measures, in words. A field called `value` does not say, and leaves that to the panel's name. */
export function headingOf(field: string | undefined): string | undefined {
  return field && field !== "value" ? labelFor(field) : undefined;
}

export type ChartCursor = {
  drawn: Line[];
  times: number[];
  /** The time that is pointed at. */
  time: number | undefined;
  /** Points at the measurement nearest to a time, or at none. */
  pointAt(time: number | undefined): void;
  toggle(line: Line): void;
};

/** Which of a chart's lines are drawn, and where on them the person points. */
export function useChartCursor(lines: Line[]): ChartCursor {
  const [hidden, setHidden] = useState<string[]>([]);
  const [wanted, pointAt] = useState<number>();
  const drawn = useMemo(() => {
    const chosen = lines.filter(({ key }) => !hidden.includes(key));
    return chosen.length > 0 ? chosen : lines;
  }, [lines, hidden]);
  const times = useMemo(() => timesOf(drawn), [drawn]);
  const time =
    wanted === undefined
      ? undefined
      : times.reduce((best, next) => (Math.abs(next - wanted) < Math.abs(best - wanted) ? next : best));

  /** Hiding the last line brings them all back. */
  function toggle(line: Line): void {
    if (!drawn.includes(line)) setHidden(hidden.filter((key) => key !== line.key));
    else setHidden(drawn.length === 1 ? [] : [...hidden, line.key]);
  }

  return { drawn, times, time, pointAt, toggle };
}
