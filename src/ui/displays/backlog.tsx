import clsx from "clsx";
import { Hourglass } from "lucide-react";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { count } from "../kit/count";
import { usePreferences } from "../settings/use-preferences";

const HELD_UNTIL_FORMAT = { weekday: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;

/** The time is in the owner's zone, as the quiet hours beside it are. */
export function Backlog({ display: { backlog, heldUntil, lastError } }: { display: Display }): ReactNode {
  const timeZone = usePreferences().data?.timezone;
  const until = heldUntil && new Date(heldUntil).toLocaleString(undefined, { ...HELD_UNTIL_FORMAT, timeZone });
  return (
    <p className={clsx("flex gap-1.5 px-1.5 py-0.75 text-xs", lastError && "text-warn")}>
      <Hourglass className="mt-0.5 size-3.5" />
      {count(backlog, "item")} {until ? `held until ${until}` : "owed"}
    </p>
  );
}
