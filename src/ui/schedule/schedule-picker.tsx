import cronstrue from "cronstrue";
import { type ReactNode, useId } from "react";
import type { FieldErrors } from "../api/failure";
import { Select, TextField } from "../kit/controls";
import { FieldSet } from "../kit/field-set";
import { allZones } from "../time/zone";
import { type Interval, UNITS } from "./interval";
import { NextRuns } from "./next-runs";
import { type ScheduleDraft, type ScheduleValue, useScheduleDraft } from "./use-schedule-draft";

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
      help={draft.mode === "demand" && "It runs only when you ask."}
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
