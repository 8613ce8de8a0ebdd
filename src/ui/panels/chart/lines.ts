import type { ChartLine } from "@/server/api/types";

/** No red and no green, which mean state. Lines past the last colour are dashed. */
const COLOURS = [
  "var(--color-accent)",
  "light-dark(#0c8ea0, #45c8d8)",
  "light-dark(#c26f00, #f0b45c)",
  "light-dark(#b83f9c, #ec8fd6)",
  "light-dark(#5d6b82, #a3b0c6)",
  "light-dark(#8a5a3c, #c9a184)",
];

export type Point = { time: number; value: number };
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
export function timesOf(lines: Line[]): number[] {
  return [...new Set(lines.flatMap(({ points }) => points.map(({ time }) => time)))].sort((a, b) => a - b);
}
