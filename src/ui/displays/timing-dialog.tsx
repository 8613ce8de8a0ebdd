import Link from "next/link";
import { type ReactNode, useState } from "react";
import type { Display, Timing } from "@/server/api/types";
import { api } from "../api/client";
import { useFormEdit } from "../api/edits";
import { fieldErrors } from "../api/failure";
import { usePreferences } from "../api/lists";
import { Dialog, DialogForm } from "../kit/dialog";
import { Field, Select, Switch, TextField } from "../kit/fields";
import { zoneName } from "../kit/time-zones";

/** The form's state. It keeps the times of options that are turned off, so that turning one back on restores them. */
type TimingDraft = { quiet: boolean; from: string; to: string; every: "never" | "hour" | "day"; at: string };

type TimingEditor = { draft: TimingDraft; timing: Timing; edit(change: Partial<TimingDraft>): void };

function useTimingDraft(saved: Timing): TimingEditor {
  const [draft, setDraft] = useState<TimingDraft>({
    quiet: !!saved.quiet,
    ...(saved.quiet ?? { from: "22:00", to: "07:00" }),
    ...{ every: "never", at: "08:00", ...saved.digest },
  });
  const { quiet, from, to, every, at } = draft;
  const digests = { never: null, hour: { every: "hour" }, day: { every: "day", at } } as const;
  return {
    draft,
    timing: { quiet: quiet ? { from, to } : null, digest: digests[every] },
    edit: (change) => setDraft({ ...draft, ...change }),
  };
}

export function TimingDialog({ display, onClose }: { display: Display; onClose(): void }): ReactNode {
  const { draft, timing, edit } = useTimingDraft(display.timing);
  const zone = usePreferences().data?.timezone;
  const save = useFormEdit({
    send: () => api.displays.update.mutate({ id: display.id, timing }),
    changes: ["displays"],
    onDone: onClose,
  });
  const errors = fieldErrors(save.error);
  const timeField = (label: string, part: "quiet" | "digest", key: "from" | "to" | "at"): ReactNode => (
    <TextField
      required
      type="time"
      label={label}
      value={draft[key]}
      error={errors[`timing.${part}.${key}`]}
      onChange={(time) => edit({ [key]: time })}
    />
  );

  return (
    <Dialog title={`When ${display.name} alerts`} onClose={onClose}>
      <DialogForm submitLabel="Save" status={save} onSubmit={() => save.mutate()} onCancel={onClose}>
        <Field
          inline
          label="Quiet hours"
          help="Items that arrive during quiet hours are sent when the quiet hours end."
        >
          {(control) => (
            <Switch {...control} checked={draft.quiet} onChange={(event) => edit({ quiet: event.target.checked })} />
          )}
        </Field>
        {draft.quiet && (
          <div className="flex gap-3">
            {timeField("From", "quiet", "from")}
            {timeField("Until", "quiet", "to")}
          </div>
        )}
        <div className="flex gap-3 border-t pt-4">
          <Field label="Send">
            {(control) => (
              <Select
                {...control}
                value={draft.every}
                onChange={(event) => edit({ every: event.target.value as TimingDraft["every"] })}
              >
                <option value="never">As items arrive</option>
                <option value="hour">An hourly digest</option>
                <option value="day">A daily digest</option>
              </Select>
            )}
          </Field>
          {draft.every === "day" && timeField("At", "digest", "at")}
        </div>
        {zone && (
          <p className="text-muted text-xs">
            Times are in {zoneName(zone)}, your time zone in{" "}
            <Link href="/settings" prefetch={false} className="link" onClick={onClose}>
              Settings
            </Link>
            .
          </p>
        )}
      </DialogForm>
    </Dialog>
  );
}
