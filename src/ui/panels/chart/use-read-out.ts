import { useMemo, useState } from "react";
import { type Line, timesOf } from "./lines";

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
