import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "../api/client";
import { failureMessage } from "../api/failure";
import { useDebounced } from "../kit/use-debounced";
import { parseInterval } from "./interval";

const NEXT_RUNS_SHOWN = 3;

type NextRunsProps = { providerId: number | undefined; schedule: string; timezone: string | null };

/** The server works the times out. Those of an interval depend on the provider's id, which a new one lacks. */
export function NextRuns(props: NextRunsProps): ReactNode {
  const schedule = useDebounced(props.schedule, 250);
  const timezone = useDebounced(props.timezone, 250) ?? undefined;
  const { data: times, error } = useQuery({
    queryKey: ["next-runs", props.providerId, schedule, timezone],
    async queryFn() {
      const { next } = await api.providers.previewSchedule.query({ id: props.providerId, schedule, timezone });
      const format = new Intl.DateTimeFormat(undefined, {
        weekday: "short",
        month: "short",
        day: "numeric",
        hour: "numeric",
        minute: "2-digit",
        second: parseInterval(schedule)?.unit === "s" ? "2-digit" : undefined,
        ...(timezone && { timeZone: timezone, timeZoneName: "short" }),
      });
      return next.slice(0, NEXT_RUNS_SHOWN).map((iso) => ({ iso, text: format.format(new Date(iso)) }));
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

  return (
    <div aria-live="polite" className="mt-2 flex min-h-17.5 gap-4 rounded-lg bg-wash px-3 py-2 text-xs">
      <span className="shrink-0 text-muted">Next runs</span>
      {error ? (
        <p className="text-bad">{failureMessage(error)}</p>
      ) : (
        <div className="flex flex-wrap gap-x-4 gap-y-1">
          <ol aria-label="Next runs" className="tabular-nums">
            {times?.map(({ iso, text }) => (
              <li key={iso}>{text}</li>
            ))}
          </ol>
          {parseInterval(schedule) && (
            <p className="flex-1 basis-48 text-muted">
              The first gap can be shorter, as providers are spread over the interval.
              {!props.providerId && " A new one runs at once, then gets times of its own."}
            </p>
          )}
        </div>
      )}
    </div>
  );
}
