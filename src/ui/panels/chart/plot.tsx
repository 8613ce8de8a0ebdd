import { type KeyboardEvent, memo, type PointerEvent, type ReactNode, useMemo, useRef } from "react";
import { formatMoment } from "../../time/format";
import { formatNumber } from "../series/numbers";
import { pathThrough } from "../series/path";
import { useSize } from "../use-size";
import { type Axes, axesFor } from "./axes";
import { type Line, pointAt } from "./lines";
import type { ChartCursor } from "./use-read-out";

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

function describe(lines: Line[], time: number): string {
  const values = lines.flatMap((line) => {
    const point = pointAt(line, time);
    return point ? `${line.name} ${formatNumber(point.value)}` : [];
  });
  return `${formatMoment(new Date(time).toISOString())}: ${values.join(", ")}`;
}

/** To the keyboard and to a screen reader, it is a slider over the measurements. */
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
