import { useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import type { ReactNode } from "react";
import type { LogLine, Run } from "@/server/api/types";
import { trpc } from "../../api/client";
import { Loaded } from "../../kit/states";
import { isUnfinished } from "../health";

/** Log lines are not on the live stream. */
const POLL_MS = 2000;

const LEVEL_CLASSES: Record<LogLine["level"], string> = {
  debug: "text-muted",
  info: "",
  warn: "text-warn",
  error: "text-bad",
};
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });

export function RunLog({ run }: { run: Run }): ReactNode {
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
