// Moves items to the trash with an Undo toast, and restores trash entries. Panels and unread counts are not updated
// here, because the live stream reports each deletion and each restore.
import { toast } from "sonner";
import type { ListedItem, TrashEntry } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { reportFailure, toastWithUndo } from "../api/edits";
import { refreshLists } from "../api/lists";
import { copiesOf } from "./item-cache";

const NAME_LENGTH = 60;

/** Returns the name in quotation marks. A long name is shortened, at the end of a word if possible. */
export function quoteName(name: string): string {
  if (name.length <= NAME_LENGTH) return `“${name}”`;
  const space = name.lastIndexOf(" ", NAME_LENGTH);
  const end = space > NAME_LENGTH / 2 ? space : NAME_LENGTH;
  // The cut must not leave half of a surrogate pair.
  const shortened = name.slice(0, end).replace(/[\ud800-\udbff]$/, "");
  return `“${shortened}…”`;
}

/** Restores a trash entry, and `copies` with it: the entries of other providers' items that share its story. */
export async function restore(entry: TrashEntry, copies: TrashEntry[] = []): Promise<void> {
  for (const { id } of [entry, ...copies]) await api.trash.restore.mutate({ id });
  await refreshLists(["trash"]);
  // The live stream does not add items to search results, so they are refetched.
  void queryClient.invalidateQueries(trpc.items.search.pathFilter());
  toast(`Restored ${quoteName(entry.name)}`);
}

/** Reports that an entry was moved to the trash, with an Undo button that restores the entry and its copies. */
export function offerUndo(entry: TrashEntry, copies: TrashEntry[] = []): void {
  const itsCopies = copies.length === 1 ? "its copy" : `its ${copies.length} copies`;
  const others = copies.length ? ` and ${itsCopies}` : "";
  toastWithUndo(`Moved ${quoteName(entry.name)}${others} to the trash`, () => restore(entry, copies));
}

/**
 * Deletes an item together with the other copies of its story. Otherwise the next copy would replace it in the list.
 */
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
