import { useState } from "react";
import type { Provider } from "@/server/api/types";
import { browserZone } from "../time/zone";
import { type Interval, parseInterval } from "./interval";

export type ScheduleValue = Pick<Provider, "schedule" | "timezone">;

/** The fields of every mode, so that switching between modes loses nothing. */
export type ScheduleDraft = Interval & { mode: "interval" | "cron" | "demand"; cron: string; zone: string };

function toDraft({ schedule, timezone }: ScheduleValue): ScheduleDraft {
  const interval = parseInterval(schedule);
  const cron = interval ? null : schedule;
  return {
    mode: interval ? "interval" : cron ? "cron" : "demand",
    ...(interval ?? { amount: "1", unit: "h" }),
    cron: cron ?? "0 8 * * *",
    // A cron with no zone runs in the server's, and the field says so by staying empty.
    zone: timezone ?? (cron ? "" : browserZone()),
  };
}

function toScheduleValue({ mode, amount, unit, cron, zone }: ScheduleDraft): ScheduleValue {
  if (mode === "cron") return { schedule: cron.trim(), timezone: zone.trim() || null };
  return { schedule: mode === "interval" ? amount + unit : null, timezone: null };
}

export function useScheduleDraft(
  initial: ScheduleValue,
  onChange: (value: ScheduleValue) => void,
): [ScheduleDraft, (patch: Partial<ScheduleDraft>) => void] {
  const [draft, setDraft] = useState(() => toDraft(initial));
  return [
    draft,
    (patch) => {
      setDraft({ ...draft, ...patch });
      onChange(toScheduleValue({ ...draft, ...patch }));
    },
  ];
}
