import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import {
  ChevronRight,
  CircleCheck,
  CircleDashed,
  CircleSlash,
  CircleX,
  LoaderCircle,
  type LucideIcon,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import type { LogLine, Provider, Run } from "@/server/api/types";
import { trpc } from "../../api/client";
import { Button } from "../../kit/button";
import { Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import { formatSpan, RelativeTime } from "../../kit/time";
import { isUnfinished } from "../../providers/health";

const STATUSES: Record<Run["status"], { label: string; icon: LucideIcon; className: string }> = {
  queued: { label: "Queued", icon: CircleDashed, className: "text-muted" },
  running: { label: "Running", icon: LoaderCircle, className: "animate-spin text-accent" },
  succeeded: { label: "Succeeded", icon: CircleCheck, className: "text-good" },
  failed: { label: "Failed", icon: CircleX, className: "text-bad" },
  cancelled: { label: "Cancelled", icon: CircleSlash, className: "text-muted" },
};

/** The log of an unfinished run is polled, because the live stream does not carry log lines. */
const POLL_MS = 2000;

const LEVEL_CLASSES: Record<LogLine["level"], string> = {
  debug: "text-muted",
  info: "",
  warn: "text-warn",
  error: "text-bad",
};

export function RunHistory({ provider }: { provider: Provider }): ReactNode {
  const history = useInfiniteQuery(
    trpc.runs.list.infiniteQueryOptions(
      { id: provider.id, limit: 20 },
      { getNextPageParam: (page) => page.next ?? undefined, gcTime: 0 },
    ),
  );
  const runs = history.data?.pages.flatMap((page) => page.results) ?? [];

  return (
    <section className="space-y-2">
      <h3 className="eyebrow">Runs</h3>
      <Loaded queries={[history]}>
        {runs.length === 0 ? (
          <p className="text-muted">It has not run yet.</p>
        ) : (
          <ul aria-label="Runs" className="divide-y overflow-hidden rounded-lg border">
            {runs.map((run) => (
              // For the latest run, show `provider.run`, which the live stream keeps more up to date than this list.
              <RunRow key={run.id} run={run.id === provider.run?.id ? provider.run : run} />
            ))}
          </ul>
        )}
      </Loaded>
      {history.hasNextPage && (
        <Button variant="ghost" busy={history.isFetchingNextPage} onClick={() => history.fetchNextPage()}>
          Show older runs
        </Button>
      )}
    </section>
  );
}

function outcome({ status, error, stored, skipped }: Run): string {
  if (status === "failed" && error) return error;
  const counts = [stored > 0 && count(stored, "new item"), skipped > 0 && `${skipped} skipped`].filter(Boolean);
  return counts.join(", ") || (status === "succeeded" ? "Nothing new" : "");
}

function RunRow({ run }: { run: Run }): ReactNode {
  const [open, setOpen] = useState(false);
  const { label, icon: Icon, className } = STATUSES[run.status];
  return (
    <li>
      <button
        type="button"
        aria-expanded={open}
        onClick={() => setOpen(!open)}
        className="flex min-h-9 w-full items-center gap-2.5 px-3 text-left -outline-offset-2 hover:bg-wash"
      >
        <Icon className={className} />
        <span className="w-18 shrink-0 font-medium">{label}</span>
        <span className="min-w-0 flex-1 truncate text-muted">{outcome(run)}</span>
        <span className="text-muted text-xs tabular-nums max-sm:hidden">
          {run.startedAt && run.finishedAt && formatSpan(Date.parse(run.finishedAt) - Date.parse(run.startedAt))}
        </span>
        <span className="min-w-14 text-right text-muted text-xs">
          <RelativeTime iso={run.startedAt ?? run.queuedAt} />
        </span>
        <ChevronRight className={clsx("size-3.5 text-muted transition-transform", open && "rotate-90")} />
      </button>
      {open && <RunLog run={run} />}
    </li>
  );
}

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

function RunLog({ run }: { run: Run }): ReactNode {
  const log = useQuery(
    trpc.runs.log.queryOptions({ id: run.id }, { refetchInterval: isUnfinished(run) && POLL_MS, gcTime: 0 }),
  );
  return (
    <div className="wrap-anywhere space-y-1 whitespace-pre-wrap border-t bg-canvas p-3 font-mono text-xs">
      <Loaded queries={[log]}>
        {log.data?.results.map((line, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a line has no id, and holds no state
          <p key={index} className="flex gap-3">
            <time dateTime={line.at} className="shrink-0 text-muted">
              {clock.format(new Date(line.at))}
            </time>
            <span className={clsx("min-w-0", LEVEL_CLASSES[line.level])}>{line.message}</span>
          </p>
        ))}
        {log.data?.results.length === 0 && !run.error && (
          <p className="font-sans text-muted">This run wrote nothing to its log.</p>
        )}
      </Loaded>
      {run.error && <p className="text-bad">{run.error}</p>}
    </div>
  );
}
