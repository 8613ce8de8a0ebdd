import type { UseMutationResult } from "@tanstack/react-query";
import { useState } from "react";
import { toast } from "sonner";
import { covers } from "@/common/coverage";
import type { Display, Mapping, NewItem, Provider } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import type { MappingGraph } from "../../mappings/graph";

type EntryDraft = { key: string; title: string; text: string; link: string; tags: string };

/** The key makes a second try harmless when only the answer to the first was lost. */
function blankDraft(): EntryDraft {
  return { key: `entry-${Date.now()}-${Math.random().toString(36).slice(2)}`, title: "", text: "", link: "", tags: "" };
}

function draftToItem({ key, title, text, link, tags }: EntryDraft): NewItem {
  const url = link.trim();
  if (!title.trim() && !text.trim() && !url) throw new Error("Write a title, some text or a link.");
  const tagList = tags.split(",").flatMap((tag) => tag.trim() || []);
  return {
    key,
    title: title.trim() || undefined,
    text: text.trim() || undefined,
    url: url ? (/^(\w+:\/\/|mailto:)/.test(url) ? url : `https://${url}`) : undefined,
    tags: tagList.length > 0 ? tagList : undefined,
  };
}

function isOnPanel(provider: Provider | undefined, panels: Display[], mappings: Mapping[]): boolean {
  const shownBy = (mapping: Mapping): boolean => panels.some((panel) => panel.id === mapping.displayId);
  return !!provider && mappings.some((mapping) => covers(mapping, provider) && shownBy(mapping));
}

type Destination = {
  provider: Provider | undefined;
  panel: Display | undefined;
  panels: Display[];
  mappings: Mapping[];
};

/** Stores an entry, first making whatever it needs in order to be seen: a provider, a panel, a mapping. */
async function sendEntry(draft: EntryDraft, { panels, mappings, ...chosen }: Destination): Promise<void> {
  const item = draftToItem(draft);
  const provider = chosen.provider ?? (await api.providers.create.mutate({ plugin: "manual", name: "Notes" }));
  if (!isOnPanel(provider, panels, mappings)) {
    const panel = chosen.panel ?? (await api.displays.create.mutate({ plugin: "list", name: "Notes" }));
    await api.mappings.create.mutate({ displayId: panel.id, providerId: provider.id });
  }
  await api.providers.post.mutate({ id: provider.id, items: [item] });
}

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
