import { useMemo, useState } from "react";
import type { ChartLine } from "@/server/api/types";
import { labelFor } from "../kit/text";

/** The line colours. Red and green are reserved for status. When the colours repeat, the lines are dashed. */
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

/** Returns a line's last point at or before the given time. */
export function pointAt({ points }: Line, time = Infinity): Point | undefined {
  return points.findLast((point) => point.time <= time);
}

/** Returns every time at which any of the lines has a point, in ascending order. */
function timesOf(lines: Line[]): number[] {
  return [...new Set(lines.flatMap(({ points }) => points.map(({ time }) => time)))].sort((a, b) => a - b);
}

/**
 * Returns a chart's heading, made from its field's name. A field called `value` says nothing useful, so the chart then
 * has only its panel's name.
 */
export function headingOf(field: string | undefined): string | undefined {
  return field && field !== "value" ? labelFor(field) : undefined;
}

export type ChartCursor = {
  drawn: Line[];
  times: number[];
  /** The time under the cursor, or undefined if there is no cursor. */
  time: number | undefined;
  /** Moves the cursor to the point nearest to a time. Passing undefined removes the cursor. */
  pointAt(time: number | undefined): void;
  toggle(line: Line): void;
};

/** Holds which of a chart's lines are visible, and which time the user is pointing at. */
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

  /** Shows or hides a line. Hiding the last visible line shows all the lines again. */
  function toggle(line: Line): void {
    if (!drawn.includes(line)) setHidden(hidden.filter((key) => key !== line.key));
    else if (drawn.length === 1) setHidden([]);
    else setHidden([...hidden, line.key]);
  }

  return { drawn, times, time, pointAt, toggle };
}
