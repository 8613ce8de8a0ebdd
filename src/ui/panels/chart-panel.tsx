import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { ChartLine } from "lucide-react";
import { type ReactNode, useMemo } from "react";
import type { Display } from "@/server/api/types";
import { trpc } from "../api/client";
import { EmptyState, Loaded } from "../kit/states";
import { formatMoment } from "../kit/time";
import { isFailing } from "../providers/health";
import { type ChartCursor, headingOf, type Line, linesOf, pointAt, useChartCursor } from "./chart-lines";
import { Plot } from "./chart-plot";
import { type PanelBodyProps, useRefetchOnItems } from "./panel-items";
import { formatNumber } from "./series-format";

const PERIOD_HOURS = { hour: 1, day: 24, week: 168, month: 744, year: 8784 };
/** A chart is refetched on a timer too, because its period moves forward even when no item arrives. */
const REFETCH_INTERVAL_MS = 120_000;

type Chart = {
  query: UseQueryResult<unknown, unknown>;
  period: string;
  field: string | undefined;
  /** The names of the numeric fields that the panel's items have. */
  fields: string[];
  lines: Line[];
};

function useChart({ id, config }: Display): Chart {
  const period = (config.period ?? "week") as keyof typeof PERIOD_HOURS;
  const field = typeof config.field === "string" ? config.field : undefined;
  const query = useQuery(
    trpc.panels.chart.queryOptions(
      { display: id, field, hours: PERIOD_HOURS[period] },
      { gcTime: 0, placeholderData: keepPreviousData, refetchInterval: REFETCH_INTERVAL_MS },
    ),
  );
  useRefetchOnItems(id, query);
  const { data } = query;
  const lines = useMemo(() => linesOf(data?.lines ?? []), [data]);
  return { query, period, field: data?.field, fields: data?.fields ?? [], lines };
}

export function ChartPanel({ display, providers, empty }: PanelBodyProps): ReactNode {
  const chart = useChart(display);
  const isUnmappedOrFailing = providers.length === 0 || providers.some(isFailing);
  const placeholder = isUnmappedOrFailing ? empty : <NoNumbers chart={chart} />;
  return <Loaded queries={[chart.query]}>{chart.lines.length > 0 ? <Figure chart={chart} /> : placeholder}</Loaded>;
}

function Figure({ chart: { lines, field, period } }: { chart: Chart }): ReactNode {
  const cursor = useChartCursor(lines);
  const { time } = cursor;
  const heading = headingOf(field);
  return (
    <div className="flex min-h-0 flex-1 flex-col gap-2 px-4 pb-2.5">
      <p className="flex justify-between gap-3 text-muted text-xs tabular-nums">
        <span className="truncate font-medium text-ink">{heading}</span>
        <span className="shrink-0">
          {time === undefined ? `Last ${period}` : formatMoment(new Date(time).toISOString())}
        </span>
      </p>
      <Plot label={`${heading ?? "Values"} over the last ${period}`} cursor={cursor} />
      <Legend lines={lines} cursor={cursor} />
    </div>
  );
}

function NoNumbers({ chart: { field, fields, period } }: { chart: Chart }): ReactNode {
  return (
    <EmptyState icon={ChartLine} title={`Nothing to draw in the last ${period}`}>
      {fields.length > 0
        ? `No item has a number at “${field}”. Edit this panel and choose from: ${fields.slice(0, 8).join(", ")}.`
        : "A chart draws a number from its items’ data, such as a price or a temperature."}
    </EmptyState>
  );
}

/**
 * Shows each line's value at the cursor, or else its latest value. The columns have a fixed width, so that the layout
 * does not shift as the cursor moves.
 */
function Legend({ lines, cursor }: { lines: Line[]; cursor: ChartCursor }): ReactNode {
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
