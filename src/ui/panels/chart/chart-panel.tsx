import { ChartLine } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState, Loaded } from "../../kit/states";
import { isFailing } from "../../providers/health";
import { formatMoment } from "../../time/format";
import type { PanelBodyProps } from "../body-props";
import { headingOf } from "./heading";
import { Legend } from "./legend";
import { Plot } from "./plot";
import { type Chart, useChart } from "./use-chart";
import { useChartCursor } from "./use-read-out";

export function ChartPanel({ display, providers, empty }: PanelBodyProps): ReactNode {
  const chart = useChart(display);
  const hasProviderProblem = providers.length === 0 || providers.some(isFailing);
  return (
    <Loaded queries={[chart.query]}>
      {chart.lines.length > 0 ? <Figure chart={chart} /> : hasProviderProblem ? empty : <NoNumbers chart={chart} />}
    </Loaded>
  );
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
