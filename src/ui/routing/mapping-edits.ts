import { toast } from "sonner";
import { sourceKey } from "@/common/coverage";
import type { Display, Mapping } from "@/server/api/types";
import { api, queryClient } from "../api/client";
import { failureMessage } from "../api/failure";
import { listKey, refreshLists } from "../api/lists";
import type { ListedSource } from "./sources";
import type { ResolvedMapping } from "./use-routes";

const UNDO_MS = 8000;

// These are plain functions, not hooks: a toast's Undo outlives the chip, and even the screen, that it came from.

async function runEdit(edit: () => Promise<unknown>): Promise<void> {
  try {
    await edit();
  } catch (error) {
    toast.error(failureMessage(error));
  }
  await refreshLists(["mappings"]);
}

function offerUndo(message: string, undo: () => Promise<unknown>): void {
  toast(message, { duration: UNDO_MS, action: { label: "Undo", onClick: () => runEdit(undo) } });
}

function createMapping({ displayId, providerId, folderId, filter }: Omit<Mapping, "id">): Promise<Mapping> {
  return api.mappings.create.mutate({
    displayId,
    providerId: providerId ?? undefined,
    folderId: folderId ?? undefined,
    filter: filter ?? undefined,
  });
}

export function isMapped(source: ListedSource, display: Display): boolean {
  const mappings = queryClient.getQueryData<Mapping[]>(listKey("mappings")) ?? [];
  return mappings.some(
    (mapping) => mapping.displayId === display.id && sourceKey(mapping) === source.key && !mapping.filter,
  );
}

export async function addMapping(source: ListedSource, display: Display): Promise<void> {
  if (isMapped(source, display)) {
    toast(`${source.name} is already mapped to ${display.name}`);
    return;
  }
  await runEdit(async () => {
    const { id } = await createMapping({ ...source, displayId: display.id, filter: null });
    offerUndo(`Mapped ${source.name} to ${display.name}`, () => api.mappings.delete.mutate({ id }));
  });
}

export async function removeMapping({ mapping, source }: ResolvedMapping, display: Display): Promise<void> {
  await runEdit(async () => {
    await api.mappings.delete.mutate({ id: mapping.id });
    offerUndo(`Unmapped ${source.name} from ${display.name}`, () => createMapping(mapping));
  });
}
