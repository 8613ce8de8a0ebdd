// Deleting with an offer to undo it, and restoring. Panels and counts learn of both through the live stream.
import { toast } from "sonner";
import type { ListedItem, TrashEntry } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { reportFailure, toastWithUndo } from "../api/edits";
import { refreshLists } from "../api/lists";
import { copiesOf } from "./item-cache";

const NAME_LENGTH = 60;

/** A long name is cut at the end of a word. */
export function quoted(name: string): string {
  if (name.length <= NAME_LENGTH) return `“${name}”`;
  const space = name.lastIndexOf(" ", NAME_LENGTH);
  return `“${name.slice(0, space > NAME_LENGTH / 2 ? space : NAME_LENGTH).replace(/[\ud800-\udbff]$/, "")}…”`;
}

/** `copies` are the entries of the other copies of its story. */
export async function restore(entry: TrashEntry, copies: TrashEntry[] = []): Promise<void> {
  for (const { id } of [entry, ...copies]) await api.trash.restore.mutate({ id });
  await refreshLists(["trash"]);
  // Search results do not follow the stream.
  void queryClient.invalidateQueries(trpc.items.search.pathFilter());
  toast(`Restored ${quoted(entry.name)}`);
}

export function offerUndo(entry: TrashEntry, copies: TrashEntry[] = []): void {
  const others = copies.length ? ` and ${copies.length === 1 ? "its copy" : `its ${copies.length} copies`}` : "";
  toastWithUndo(`Moved ${quoted(entry.name)}${others} to the trash`, () => restore(entry, copies));
}

/** Deletes an item and the other copies of its story, as marks do. Otherwise the next copy would take its row. */
export async function deleteItem(item: ListedItem): Promise<void> {
  const entries: TrashEntry[] = [];
  try {
    for (const id of copiesOf(item)) entries.push(await api.items.delete.mutate({ id }));
  } catch (error) {
    reportFailure(error);
  }
  const [entry, ...copies] = entries;
  if (entry) offerUndo(entry, copies);
}
