import type { UseMutationResult } from "@tanstack/react-query";
import { useState } from "react";
import { toast } from "sonner";
import type { Display, Provider } from "@/server/api/types";
import { useFormEdit } from "../api/use-edit";
import type { MappingGraph } from "../routing/use-routes";
import { blankDraft, type EntryDraft, isOnPanel, sendEntry } from "./send-entry";

export type Picker<Option> = { options: Option[]; chosen: Option | undefined; choose(id: number): void };

export type Entry = {
  draft: EntryDraft;
  edit(patch: Partial<EntryDraft>): void;
  provider: Picker<Provider>;
  /** Asked only while the provider's entries would show on no panel. */
  panel: Picker<Display> | undefined;
  send: UseMutationResult<void, Error, void>;
};

function usePicker<Option extends { id: number }>(options: Option[]): Picker<Option> {
  const [id, choose] = useState<number>();
  return { options, chosen: options.find((option) => option.id === id) ?? options[0], choose };
}

/** The draft lives until it is stored, through a failure or a closed form. */
export function useEntry({ providers, displays, mappings }: MappingGraph, onSent: () => void): Entry {
  const [draft, setDraft] = useState(blankDraft);
  const provider = usePicker(providers.filter(({ plugin }) => plugin === "manual"));
  const panel = usePicker(displays.filter((display) => display.panel));
  const send = useFormEdit({
    send: () => sendEntry(draft, { provider: provider.chosen, panel: panel.chosen, panels: panel.options, mappings }),
    changes: ["providers", "displays", "mappings"],
    onDone() {
      setDraft(blankDraft());
      toast("Entry added");
      onSent();
    },
  });

  return {
    draft,
    edit: (patch) => setDraft({ ...draft, ...patch }),
    provider,
    panel: isOnPanel(provider.chosen, panel.options, mappings) ? undefined : panel,
    send,
  };
}
