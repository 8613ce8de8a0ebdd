import { keepPreviousData, useQuery } from "@tanstack/react-query";
import cronstrue from "cronstrue";
import { type ReactNode, useId, useState } from "react";
import type { Provider } from "@/server/api/types";
import { api } from "../api/client";
import { type FieldErrors, failureMessage } from "../api/failure";
import { FieldSet, Select, TextField, useDebounced } from "../kit/fields";
import { allZones, browserZone } from "../kit/time-zones";
import { type Interval, parseInterval, UNITS } from "./schedule";

const NEXT_RUNS_SHOWN = 3;

type ScheduleValue = Pick<Provider, "schedule" | "timezone">;

/** The form's state. It has the fields of every mode, so that switching between modes loses nothing. */
type ScheduleDraft = Interval & { mode: "interval" | "cron" | "demand"; cron: string; zone: string };

function toDraft({ schedule, timezone }: ScheduleValue): ScheduleDraft {
  const interval = parseInterval(schedule);
  const cron = interval ? null : schedule;
  const otherMode = cron ? "cron" : "demand";
  return {
    mode: interval ? "interval" : otherMode,
    ...(interval ?? { amount: "1", unit: "h" }),
    cron: cron ?? "0 8 * * *",
    // A saved cron schedule without a zone uses the server's zone, which the form shows as an empty field.
    zone: timezone ?? (cron ? "" : browserZone()),
  };
}

function toScheduleValue({ mode, amount, unit, cron, zone }: ScheduleDraft): ScheduleValue {
  if (mode === "cron") return { schedule: cron.trim(), timezone: zone.trim() || null };
  return { schedule: mode === "interval" ? amount + unit : null, timezone: null };
}

function useScheduleDraft(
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

type SchedulePickerProps = {
  providerId: number | undefined;
  value: ScheduleValue;
  errors: FieldErrors;
  onChange(value: ScheduleValue): void;
};
type ModeProps = { draft: ScheduleDraft; edit(patch: Partial<ScheduleDraft>): void };

export function SchedulePicker({ providerId, value, errors, onChange }: SchedulePickerProps): ReactNode {
  const [draft, edit] = useScheduleDraft(value, onChange);
  return (
    <FieldSet
      label="Schedule"
      help={draft.mode === "demand" && "The provider runs only when you start it."}
      error={errors.schedule ?? errors.timezone}
    >
      <div className="flex flex-wrap gap-2">
        <Select
          aria-label="Kind of schedule"
          value={draft.mode}
          onChange={(event) => edit({ mode: event.target.value as ScheduleDraft["mode"] })}
        >
          <option value="interval">Every</option>
          <option value="cron">At set times</option>
          <option value="demand">On demand</option>
        </Select>
        {draft.mode === "interval" && <IntervalFields draft={draft} edit={edit} />}
        {draft.mode === "cron" && <CronFields draft={draft} edit={edit} />}
      </div>
      {value.schedule && <NextRuns providerId={providerId} schedule={value.schedule} timezone={value.timezone} />}
    </FieldSet>
  );
}

function IntervalFields({ draft, edit }: ModeProps): ReactNode {
  return (
    <>
      <div className="flex w-18">
        <TextField
          hideLabel
          required
          label="Interval"
          type="number"
          min={1}
          value={draft.amount}
          onChange={(amount) => edit({ amount })}
        />
      </div>
      <Select
        aria-label="Unit"
        value={draft.unit}
        onChange={(event) => edit({ unit: event.target.value as Interval["unit"] })}
      >
        {Object.entries(UNITS).map(([unit, name]) => (
          <option key={unit} value={unit}>
            {draft.amount === "1" ? name : `${name}s`}
          </option>
        ))}
      </Select>
    </>
  );
}

function describeCron(cron: string): string {
  try {
    return cronstrue.toString(cron, { use24HourTimeFormat: true });
  } catch {
    return "Five cron fields: minute, hour, day of the month, month, day of the week.";
  }
}

function CronFields({ draft, edit }: ModeProps): ReactNode {
  const zonesId = useId();
  return (
    <>
      <div className="flex min-w-72 flex-1 gap-2">
        <TextField
          hideLabel
          required
          label="Cron expression"
          className="font-mono"
          spellCheck={false}
          value={draft.cron}
          onChange={(cron) => edit({ cron })}
        />
        <TextField
          hideLabel
          label="Time zone"
          list={zonesId}
          placeholder="The server’s time zone"
          value={draft.zone}
          onChange={(zone) => edit({ zone })}
        />
      </div>
      <datalist id={zonesId}>
        {allZones().map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
      <p className="w-full text-xs">{describeCron(draft.cron)}</p>
    </>
  );
}

type NextRunsProps = { providerId: number | undefined; schedule: string; timezone: string | null };

/**
 * Shows the next run times, which the server computes. For an interval they depend on the provider's id, so they are
 * only approximate for a provider that has not been saved yet.
 */
function NextRuns(props: NextRunsProps): ReactNode {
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
              The first run can come sooner, because runs are spread out across the interval.
              {!props.providerId && " A new provider runs immediately, and its later times may differ from these."}
            </p>
          )}
        </div>
      )}
    </div>
  );
}
