import { covers } from "@/common/coverage";
import type { Display, Mapping, NewItem, Provider } from "@/server/api/types";
import { api } from "../api/client";

export type EntryDraft = { key: string; title: string; text: string; link: string; tags: string };

/** The key makes a second try harmless when only the answer to the first was lost. */
export function blankDraft(): EntryDraft {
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

export function isOnPanel(provider: Provider | undefined, panels: Display[], mappings: Mapping[]): boolean {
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
export async function sendEntry(draft: EntryDraft, { panels, mappings, ...chosen }: Destination): Promise<void> {
  const item = draftToItem(draft);
  const provider = chosen.provider ?? (await api.providers.create.mutate({ plugin: "manual", name: "Notes" }));
  if (!isOnPanel(provider, panels, mappings)) {
    const panel = chosen.panel ?? (await api.displays.create.mutate({ plugin: "list", name: "Notes" }));
    await api.mappings.create.mutate({ displayId: panel.id, providerId: provider.id });
  }
  await api.providers.post.mutate({ id: provider.id, items: [item] });
}
