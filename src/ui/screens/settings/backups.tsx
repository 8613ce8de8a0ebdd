import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { Archive, Download, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Backup, Preferences } from "@/server/api/types";
import { api } from "../../api/client";
import { useEdit } from "../../api/edits";
import { listKey, usePreferences } from "../../api/lists";
import { Button, buttonClass } from "../../kit/button";
import { ConfirmDialog } from "../../kit/dialog";
import { Field, Select } from "../../kit/fields";
import { Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import { formatMoment } from "../../kit/time";
import { SectionRow } from "./section";

type Policy = Preferences["backups"];

const KINDS: Record<Backup["kind"], string> = {
  scheduled: "Automatic",
  manual: "Made by hand",
  migration: "Before an upgrade",
};
const INTERVALS_IN_HOURS = [1, 6, 12, 24, 72, 168];
const AMOUNTS_KEPT = [1, 2, 3, 5, 7, 14, 30];
const NEVER = "never";

function describeInterval(hours: number): string {
  const named: Record<number, string> = { 1: "Every hour", 24: "Every day", 168: "Every week" };
  return named[hours] ?? (hours % 24 ? `Every ${hours} hours` : `Every ${hours / 24} days`);
}

function formatSize(bytes: number): string {
  let exponent = 1;
  if (bytes >= 1e6) exponent = 2;
  if (bytes >= 1e9) exponent = 3;
  const unit = ["kilobyte", "megabyte", "gigabyte"][exponent - 1];
  return (bytes / 1000 ** exponent).toLocaleString(undefined, { style: "unit", unit, maximumSignificantDigits: 3 });
}

/** Adds the saved value to a menu's choices, because the API accepts values that the menu does not offer. */
function withSaved(choices: number[], saved: number | null): number[] {
  return saved === null || choices.includes(saved) ? choices : [...choices, saved].sort((a, b) => a - b);
}

function useBackups(): UseQueryResult<Backup[]> {
  async function readAll(cursor?: string): Promise<Backup[]> {
    const { results, next } = await api.backups.list.query({ cursor });
    return next ? [...results, ...(await readAll(next))] : results;
  }
  // Unlike the other lists, this one is refetched each time that it is shown, because the command line can add a backup
  // without a live event.
  return useQuery({ queryKey: listKey("backups"), queryFn: () => readAll(), staleTime: 0 });
}

function PolicyFields({ saved }: { saved: Policy }): ReactNode {
  const save = useEdit({
    send: (backups: Partial<Policy>) => api.preferences.update.mutate({ backups }),
    changes: ["preferences"],
    onDone: () => toast("The backup schedule is saved", { id: "backup-schedule" }),
  });
  const { everyHours, keep } = save.isPending ? { ...saved, ...save.variables } : saved;
  return (
    <div className="flex w-full gap-4 sm:max-w-sm">
      <Field label="Back up">
        {(control) => (
          <Select
            {...control}
            value={everyHours ?? NEVER}
            onChange={({ target }) => save.mutate({ everyHours: target.value === NEVER ? null : Number(target.value) })}
          >
            {withSaved(INTERVALS_IN_HOURS, everyHours).map((hours) => (
              <option key={hours} value={hours}>
                {describeInterval(hours)}
              </option>
            ))}
            <option value={NEVER}>Never</option>
          </Select>
        )}
      </Field>
      {everyHours !== null && (
        <Field label="Keep the last">
          {(control) => (
            <Select {...control} value={keep} onChange={({ target }) => save.mutate({ keep: Number(target.value) })}>
              {withSaved(AMOUNTS_KEPT, keep).map((amount) => (
                <option key={amount} value={amount}>
                  {count(amount, "backup")}
                </option>
              ))}
            </Select>
          )}
        </Field>
      )}
    </div>
  );
}

function BackupRow({ backup, onDelete }: { backup: Backup; onDelete(): void }): ReactNode {
  const { name, kind, bytes, createdAt } = backup;
  const actions = (
    <span className="flex">
      <a download href={`/api/v1/backups/${name}`} aria-label={`Download ${name}`} className={buttonClass("ghost")}>
        <Download />
        <span className="max-sm:sr-only">Download</span>
      </a>
      <Button compact variant="ghost" icon={Trash2} aria-label={`Delete ${name}`} onClick={onDelete}>
        Delete
      </Button>
    </span>
  );
  return (
    <SectionRow icon={Archive} name={formatMoment(createdAt)} action={actions}>
      {KINDS[kind]} · {formatSize(bytes)}
      <span className="max-sm:hidden"> · {name}</span>
    </SectionRow>
  );
}

export function BackupSettings(): ReactNode {
  const backups = useBackups();
  const preferences = usePreferences();
  const [deleting, setDeleting] = useState<Backup>();
  const create = useEdit({
    send: () => api.backups.create.mutate(),
    changes: ["backups"],
    onDone: () => toast("The backup is ready"),
  });

  return (
    <Loaded queries={[backups, preferences]}>
      <div className="space-y-4 p-4">
        <div className="flex flex-wrap items-end justify-between gap-4">
          {preferences.data && <PolicyFields saved={preferences.data.backups} />}
          <Button icon={Plus} busy={create.isPending} onClick={() => create.mutate()}>
            Back up now
          </Button>
        </div>
        <p className="text-muted">
          {backups.data?.length ? (
            <>
              Backups made by hand or before an upgrade are kept until you delete them. To restore one, stop the app and
              run <code className="whitespace-nowrap text-xs">infoagg restore</code>.
            </>
          ) : (
            "No backups yet."
          )}
        </p>
      </div>
      <ul aria-label="Backups" className="divide-y border-t empty:hidden">
        {backups.data?.map((backup) => (
          <BackupRow key={backup.name} backup={backup} onDelete={() => setDeleting(backup)} />
        ))}
      </ul>
      {deleting && (
        <ConfirmDialog
          title="Delete this backup?"
          verb="Delete"
          send={() => api.backups.delete.mutate({ name: deleting.name })}
          changes={["backups"]}
          onClose={() => setDeleting(undefined)}
        >
          The backup of {formatMoment(deleting.createdAt)} will be permanently deleted. Your items and your other
          backups are kept.
        </ConfirmDialog>
      )}
    </Loaded>
  );
}
