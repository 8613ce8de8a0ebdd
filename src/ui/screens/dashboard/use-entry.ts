// An entry is an item that the user types in, such as a note. It is stored in a manual provider.
import type { UseMutationResult } from "@tanstack/react-query";
import { useState } from "react";
import { toast } from "sonner";
import { covers } from "@/common/coverage";
import type { Display, Mapping, NewItem, Provider } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import type { MappingGraph } from "../../mappings/graph";

type EntryDraft = { key: string; title: string; text: string; link: string; tags: string };

/** Returns an empty draft. Its unique key makes a retry harmless if the entry was stored but the response was lost. */
function blankDraft(): EntryDraft {
  return { key: `entry-${Date.now()}-${Math.random().toString(36).slice(2)}`, title: "", text: "", link: "", tags: "" };
}

function withScheme(url: string): string {
  return /^(\w+:\/\/|mailto:)/.test(url) ? url : `https://${url}`;
}

function draftToItem({ key, title, text, link, tags }: EntryDraft): NewItem {
  const url = link.trim();
  if (!title.trim() && !text.trim() && !url) throw new Error("Write a title, some text or a link.");
  const tagList = tags.split(",").flatMap((tag) => tag.trim() || []);
  return {
    key,
    title: title.trim() || undefined,
    text: text.trim() || undefined,
    url: url ? withScheme(url) : undefined,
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

/**
 * Stores an entry. So that the entry can be seen, it first creates whichever is missing of a manual provider, a panel,
 * and a mapping from that provider to a panel.
 */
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

export type EntryForm = {
  draft: EntryDraft;
  edit(patch: Partial<EntryDraft>): void;
  provider: Picker<Provider>;
  /** The panel to map the provider to. It is undefined if the provider is already on a panel. */
  panel: Picker<Display> | undefined;
  send: UseMutationResult<void, Error, void>;
};

function usePicker<Option extends { id: number }>(options: Option[]): Picker<Option> {
  const [id, choose] = useState<number>();
  return { options, chosen: options.find((option) => option.id === id) ?? options[0], choose };
}

/** Holds the "New entry" form. The draft is kept until it is stored, even if sending fails or the dialog closes. */
export function useEntry({ providers, displays, mappings }: MappingGraph, onSent: () => void): EntryForm {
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
