import { useState } from "react";
import { toast } from "sonner";
import type { Retention } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { count } from "../kit/count";
import { hasLimit, type RetentionDraft, toDraft, toRetention } from "./retention-draft";

type Question = "save" | "purge";

type RetentionState = {
  draft: RetentionDraft;
  edit(draft: RetentionDraft): void;
  wanted: Retention;
  changed: boolean;
  /** What waits for the owner's confirmation. */
  asking: Question | undefined;
  ask(question?: Question): void;
  submit(): void;
  save(): Promise<void>;
  purge(): Promise<void>;
};

export function useRetention(saved: Retention): RetentionState {
  const [edited, edit] = useState<RetentionDraft>();
  const [asking, ask] = useState<Question>();
  const draft = edited ?? toDraft(saved);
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
  const changed = JSON.stringify(toDraft(wanted)) !== JSON.stringify(toDraft(saved));

  function submit(): void {
    if (hasLimit(wanted)) ask("save");
    else turnOff.mutate();
  }

  return { draft, edit, wanted, changed, asking, ask, submit, save, purge };
}
