import { useState } from "react";
import { toast } from "sonner";
import type { Retention } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { count } from "../kit/count";
import { hasLimit, type RetentionDraft, toRetention, toRetentionDraft } from "./retention-draft";

type Confirmation = "save" | "purge";

type RetentionState = {
  draft: RetentionDraft;
  edit(draft: RetentionDraft): void;
  wanted: Retention;
  changed: boolean;
  /** What waits for the owner's confirmation. */
  confirming: Confirmation | undefined;
  setConfirming(confirmation?: Confirmation): void;
  submit(): void;
  save(): Promise<void>;
  purge(): Promise<void>;
};

export function useRetention(saved: Retention): RetentionState {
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
