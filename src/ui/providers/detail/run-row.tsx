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
import type { Run } from "@/server/api/types";
import { count } from "../../kit/count";
import { formatSpan } from "../../time/format";
import { RelativeTime } from "../../time/relative-time";
import { RunLog } from "./run-log";

const STATUSES: Record<Run["status"], { label: string; icon: LucideIcon; className: string }> = {
  queued: { label: "Queued", icon: CircleDashed, className: "text-muted" },
  running: { label: "Running", icon: LoaderCircle, className: "animate-spin text-accent" },
  succeeded: { label: "Succeeded", icon: CircleCheck, className: "text-good" },
  failed: { label: "Failed", icon: CircleX, className: "text-bad" },
  cancelled: { label: "Cancelled", icon: CircleSlash, className: "text-muted" },
};

function outcome({ status, error, stored, skipped }: Run): string {
  if (status === "failed" && error) return error;
  const counts = [stored > 0 && count(stored, "new item"), skipped > 0 && `${skipped} skipped`].filter(Boolean);
  return counts.join(", ") || (status === "succeeded" ? "Nothing new" : "");
}

export function RunRow({ run }: { run: Run }): ReactNode {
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
