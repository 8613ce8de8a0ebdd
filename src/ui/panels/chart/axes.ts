import { type ScaleLinear, type ScaleTime, scaleLinear, scaleTime } from "d3-scale";
import type { Size } from "../use-size";
import type { Line } from "./lines";

const MARGIN = { top: 8, right: 4, bottom: 22 };
const DIGIT_PX = 7;
const SINGLE_POINT_PADDING_MS = 30 * 60_000;

const secondFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });
const minuteFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const dayFormat = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const compactFormat = new Intl.NumberFormat(undefined, { notation: "compact", maximumFractionDigits: 2 });
const exactFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 12 });

export type Tick = { at: number; label: string };
export type Axes = { x: ScaleTime<number, number>; y: ScaleLinear<number, number>; xTicks: Tick[]; yTicks: Tick[] };

/** A tick names the largest unit that begins at it. */
function timeLabel(date: Date): string {
  if (date.getSeconds()) return secondFormat.format(date);
  if (date.getHours() || date.getMinutes()) return minuteFormat.format(date);
  return dayFormat.format(date);
}

/** "1.2M" where that still tells the ticks apart. */
function valueLabels(values: number[]): string[] {
  const compact = values.map(compactFormat.format);
  if (values.some((value) => Math.abs(value) >= 100_000) && new Set(compact).size === values.length) return compact;
  return values.map(exactFormat.format);
}

export function axesFor(lines: Line[], times: number[], { width, height }: Size): Axes {
  const values = lines.flatMap(({ points }) => points.map(({ value }) => value));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const valuePadding = low === high ? Math.abs(low) / 20 || 1 : 0;
  const rows = Math.max(2, Math.round(height / 40));
  // Rounded to the ticks themselves, a low chart of 3 to 21 would run from 0 to 40.
  const y = scaleLinear([low - valuePadding, high + valuePadding], [height - MARGIN.bottom, MARGIN.top]).nice(rows * 3);
  const labels = valueLabels(y.ticks(rows));
  const yTicks = y.ticks(rows).map((value, index) => ({ at: y(value), label: labels[index] ?? "" }));

  const left = Math.max(...labels.map((label) => label.length)) * DIGIT_PX + 8;
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const timePadding = last - first < 5000 ? SINGLE_POINT_PADDING_MS : 0;
  const x = scaleTime([first - timePadding, last + timePadding], [left, width - MARGIN.right]);
  const xTicks = x
    .ticks(Math.max(2, Math.floor(width / 100)))
    .map((date) => ({ at: x(date), label: timeLabel(date) }))
    .filter(({ at, label }) => at + (label.length * DIGIT_PX) / 2 < width);
  return { x, y, xTicks, yTicks };
}
