import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Retention } from "@/server/api/types";
import { api } from "../../api/client";
import { useEdit } from "../../api/edits";
import { usePreferences, useProviders } from "../../api/lists";
import { Button } from "../../kit/button";
import { ConfirmDialog } from "../../kit/dialog";
import { Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import {
  describeLoss,
  hasLimit,
  type RetentionDraft,
  RetentionFields,
  toRetention,
  toRetentionDraft,
} from "../../providers/retention-fields";

const PERMANENT_WARNING = "Starred items are kept. A deleted item cannot be restored, and is not collected again.";

type Confirmation = "save" | "purge";

type RetentionState = {
  draft: RetentionDraft;
  edit(draft: RetentionDraft): void;
  wanted: Retention;
  changed: boolean;
  /** The action that is waiting for the owner to confirm it. */
  confirming: Confirmation | undefined;
  setConfirming(confirmation?: Confirmation): void;
  submit(): void;
  save(): Promise<void>;
  purge(): Promise<void>;
};

function useRetention(saved: Retention): RetentionState {
  const [edited, edit] = useState<RetentionDraft>();
  const [confirming, setConfirming] = useState<Confirmation>();
  const draft = edited ?? toRetentionDraft(saved);
  const wanted = toRetention(draft);

  async function save(): Promise<void> {
    await api.preferences.update.mutate({ retention: wanted });
    toast(hasLimit(wanted) ? "Retention is on" : "Retention is off", { id: "retention" });
  }

  async function purge(): Promise<void> {
    const { purged } = await api.preferences.purge.mutate();
    toast(purged ? `Deleted ${count(purged, "item")}` : "There was nothing to delete", { id: "retention" });
  }

  const turnOff = useEdit({ send: save, changes: ["preferences"] });
  const changed = JSON.stringify(toRetentionDraft(wanted)) !== JSON.stringify(toRetentionDraft(saved));

  function submit(): void {
    if (hasLimit(wanted)) setConfirming("save");
    else turnOff.mutate();
  }

  return { draft, edit, wanted, changed, confirming, setConfirming, submit, save, purge };
}

export function OverallRetention(): ReactNode {
  const preferences = usePreferences();
  const providers = useProviders();
  const own = providers.data?.flatMap(({ retention }) => retention ?? []) ?? [];
  const providersAffected = (providers.data?.length ?? 0) - own.length;
  return (
    <Loaded queries={[preferences, providers]}>
      {preferences.data && (
        <RetentionForm saved={preferences.data.retention} own={own} providersAffected={providersAffected} />
      )}
    </Loaded>
  );
}

type RetentionFormProps = { saved: Retention; own: Retention[]; providersAffected: number };

function RetentionForm({ saved, own, providersAffected }: RetentionFormProps): ReactNode {
  const { draft, edit, wanted, changed, confirming, setConfirming, submit, save, purge } = useRetention(saved);
  return (
    <>
      <form
        className="space-y-4 p-4"
        onSubmit={(event) => {
          event.preventDefault();
          submit();
        }}
      >
        <div className="max-w-sm">
          <RetentionFields value={draft} onChange={edit} />
        </div>
        <p className="text-muted">
          {hasLimit(saved) ? `On: for each provider, this deletes ${describeLoss(saved)}.` : "Off: everything is kept."}
          {own.length > 0 &&
            ` This does not apply to ${count(own.length, "provider with its own", "providers with their own")} limits.`}
        </p>
        <div className="flex gap-2">
          <Button type="submit" variant={changed ? "primary" : "secondary"}>
            Save retention
          </Button>
          {!changed && [saved, ...own].some(hasLimit) && (
            <Button variant="ghost" onClick={() => setConfirming("purge")}>
              Apply now
            </Button>
          )}
        </div>
      </form>
      {confirming === "save" && (
        <ConfirmDialog
          title="Delete old items from now on?"
          verb="Save"
          send={save}
          changes={["preferences"]}
          onClose={() => setConfirming()}
        >
          For each provider without limits of its own ({providersAffected.toLocaleString()} at present), this will
          delete {describeLoss(wanted)}, read or not. {PERMANENT_WARNING}
        </ConfirmDialog>
      )}
      {confirming === "purge" && (
        <ConfirmDialog
          title="Apply retention now?"
          verb="Delete"
          send={purge}
          changes={[]}
          onClose={() => setConfirming()}
        >
          Every item that is outside its provider's retention limits will be deleted now. {PERMANENT_WARNING}
        </ConfirmDialog>
      )}
    </>
  );
}
