// Deleting with an offer to undo it, and restoring. Panels and counts learn of both through the live stream.
import { toast } from "sonner";
import type { TrashEntry } from "@/server/api/types";
import { api, queryClient, trpc } from "../api/client";
import { failureMessage } from "../api/failure";
import { refreshLists } from "../api/lists";

const UNDO_MS = 12_000;
const NAME_LENGTH = 60;

const reportFailure = (error: unknown): unknown => toast.error(failureMessage(error));
const quoted = (name: string): string => `“${name.length > NAME_LENGTH ? `${name.slice(0, NAME_LENGTH)}…` : name}”`;

export async function restore({ id, name }: TrashEntry): Promise<void> {
  await api.trash.restore.mutate({ id });
  await refreshLists(["trash"]);
  // Search results do not follow the stream.
  void queryClient.invalidateQueries(trpc.items.search.pathFilter());
  toast(`Restored ${quoted(name)}`);
}

export function offerUndo(entry: TrashEntry): void {
  toast(`Moved ${quoted(entry.name)} to the trash`, {
    action: { label: "Undo", onClick: () => restore(entry).catch(reportFailure) },
    duration: UNDO_MS,
  });
}

export function deleteItem(id: number): void {
  api.items.delete.mutate({ id }).then(offerUndo, reportFailure);
}
