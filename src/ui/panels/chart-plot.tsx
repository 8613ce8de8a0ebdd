import { type ScaleLinear, type ScaleTime, scaleLinear, scaleTime } from "d3-scale";
import { type KeyboardEvent, memo, type PointerEvent, type ReactNode, useMemo, useRef } from "react";
import { type Size, useSize } from "../kit/measure";
import { formatMoment } from "../kit/time";
import { type ChartCursor, type Line, pointAt } from "./chart-lines";
import { formatNumber, pathThrough } from "./series-format";

const MARGIN = { top: 8, right: 4, bottom: 22 };
const DIGIT_PX = 7;
const SINGLE_POINT_PADDING_MS = 30 * 60_000;

const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  PageDown: -10,
  Home: -Infinity,
  ArrowRight: 1,
  ArrowUp: 1,
  PageUp: 10,
  End: Infinity,
};

const secondFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });
const minuteFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const dayFormat = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const compactFormat = new Intl.NumberFormat(undefined, { notation: "compact", maximumFractionDigits: 2 });
const exactFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 12 });

type Tick = { at: number; label: string };
type Axes = { x: ScaleTime<number, number>; y: ScaleLinear<number, number>; xTicks: Tick[]; yTicks: Tick[] };

/** Labels a tick with its date if it is at midnight, and otherwise with its time. Seconds are shown unless zero. */
function timeLabel(date: Date): string {
  if (date.getSeconds()) return secondFormat.format(date);
  if (date.getHours() || date.getMinutes()) return minuteFormat.format(date);
  return dayFormat.format(date);
}

/** Labels the value ticks. Large values are abbreviated, as "1.2M", unless two labels would then be equal. */
function valueLabels(values: number[]): string[] {
  const compact = values.map(compactFormat.format);
  if (values.some((value) => Math.abs(value) >= 100_000) && new Set(compact).size === values.length) return compact;
  return values.map(exactFormat.format);
}

function axesFor(lines: Line[], times: number[], { width, height }: Size): Axes {
  const values = lines.flatMap(({ points }) => points.map(({ value }) => value));
  const low = Math.min(...values);
  const high = Math.max(...values);
  const valuePadding = low === high ? Math.abs(low) / 20 || 1 : 0;
  const rows = Math.max(2, Math.round(height / 40));
  // `nice` rounds the ends of the axis outwards to a multiple of the step between ticks. It is given three times as
  // many ticks as are drawn, because otherwise a panel of little height with values from 3 to 21 would run from 0 to
  // 40.
  const y = scaleLinear([low - valuePadding, high + valuePadding], [height - MARGIN.bottom, MARGIN.top]).nice(rows * 3);
  const labels = valueLabels(y.ticks(rows));
  const yTicks = y.ticks(rows).map((value, index) => ({ at: y(value), label: labels[index] ?? "" }));

  const left = Math.max(...labels.map((label) => label.length)) * DIGIT_PX + 8;
  const first = times[0] ?? 0;
  const last = times.at(-1) ?? 0;
  const timePadding = last - first < 5000 ? SINGLE_POINT_PADDING_MS : 0;
  const x = scaleTime([first - timePadding, last + timePadding], [left, width - MARGIN.right]);
  const xTicks = x
    .ticks(Math.max(2, Math.floor(width / 100)))
    .map((date) => ({ at: x(date), label: timeLabel(date) }))
    .filter(({ at, label }) => at + (label.length * DIGIT_PX) / 2 < width);
  return { x, y, xTicks, yTicks };
}

function describe(lines: Line[], time: number): string {
  const values = lines.flatMap((line) => {
    const point = pointAt(line, time);
    return point ? `${line.name} ${formatNumber(point.value)}` : [];
  });
  return `${formatMoment(new Date(time).toISOString())}: ${values.join(", ")}`;
}

/** Draws the lines. For the keyboard and for screen readers, the plot is a slider that moves through the points. */
export function Plot({ label, cursor }: { label: string; cursor: ChartCursor }): ReactNode {
  const { drawn, times, time } = cursor;
  const ref = useRef<HTMLDivElement>(null);
  const size = useSize(ref);
  const axes = useMemo(() => axesFor(drawn, times, size), [drawn, times, size]);
  const last = times.length - 1;
  const index = time === undefined ? last : times.indexOf(time);

  function follow({ clientX, currentTarget }: PointerEvent): void {
    cursor.pointAt(axes.x.invert(clientX - currentTarget.getBoundingClientRect().left).getTime());
  }

  function step(event: KeyboardEvent): void {
    const by = KEY_STEPS[event.key];
    if (!by) return;
    event.preventDefault();
    cursor.pointAt(times[Math.max(0, Math.min(last, index + by))]);
  }

  return (
    <div
      ref={ref}
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={last}
      aria-valuenow={index}
      aria-valuetext={describe(drawn, times[index] ?? 0)}
      onPointerDown={follow}
      onPointerMove={follow}
      onPointerLeave={({ pointerType }) => pointerType === "mouse" && cursor.pointAt(undefined)}
      onFocus={() => cursor.pointAt(times[index])}
      onBlur={() => cursor.pointAt(undefined)}
      onKeyDown={step}
      className="relative min-h-0 flex-1 select-none rounded-md"
    >
      {size.width > 0 && (
        <svg aria-hidden="true" className="absolute inset-0 size-full overflow-visible">
          <Drawing lines={drawn} axes={axes} />
          {time !== undefined && <Crosshair lines={drawn} axes={axes} time={time} />}
        </svg>
      )}
    </div>
  );
}

type LayerProps = { lines: Line[]; axes: Axes };

const Drawing = memo(function Drawing({ lines, axes: { x, y, xTicks, yTicks } }: LayerProps): ReactNode {
  const [left = 0, right] = x.range();
  const [bottom = 0] = y.range();
  return (
    <g className="fill-muted text-[0.6875rem] tabular-nums">
      {yTicks.map(({ at, label }) => (
        <g key={at}>
          <line x1={left} x2={right} y1={at} y2={at} shapeRendering="crispEdges" className="stroke-line" />
          <text x={left - 8} y={at} textAnchor="end" dominantBaseline="central">
            {label}
          </text>
        </g>
      ))}
      {xTicks.map(({ at, label }) => (
        <text key={at} x={at} y={bottom + 17} textAnchor="middle">
          {label}
        </text>
      ))}
      {lines.map(({ key, colour, dashed, points }) => (
        <path
          key={key}
          d={pathThrough(points.map(({ time, value }) => [x(time), y(value)]))}
          fill="none"
          strokeWidth={points.length === 1 ? 6 : 1.5}
          strokeLinecap="round"
          strokeLinejoin="round"
          strokeDasharray={dashed ? "3 4" : undefined}
          style={{ stroke: colour }}
        />
      ))}
    </g>
  );
});

function Crosshair({ lines, axes: { x, y }, time }: LayerProps & { time: number }): ReactNode {
  const [bottom, top] = y.range();
  return (
    <g>
      <line x1={x(time)} x2={x(time)} y1={top} y2={bottom} shapeRendering="crispEdges" className="stroke-faint" />
      {lines.map((line) => {
        const point = pointAt(line, time);
        return (
          point && (
            <circle
              key={line.key}
              cx={x(point.time)}
              cy={y(point.value)}
              r={4}
              strokeWidth={2}
              className="stroke-surface"
              style={{ fill: line.colour }}
            />
          )
        );
      })}
    </g>
  );
}
