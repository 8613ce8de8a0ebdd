import { invalid, notFound } from "../../model/errors";
import type { Mapping } from "../../model/views";
import { parseField } from "../../query/parse";
import type { Transaction } from "../transaction";

type MappingFields = Omit<Mapping, "id">;

async function checked(
  { db }: Transaction,
  { displayId, providerId, folderId, filter }: MappingFields,
): Promise<MappingFields> {
  if (providerId && folderId) throw invalid({ folderId: "give a provider or a folder, not both" });
  if (!(await db.display.count({ where: { id: displayId } })))
    throw invalid({ displayId: `there is no display ${displayId}` });
  if (providerId && !(await db.provider.count({ where: { id: providerId } })))
    throw invalid({ providerId: `there is no provider ${providerId}` });
  if (folderId && !(await db.folder.count({ where: { id: folderId } })))
    throw invalid({ folderId: `there is no folder ${folderId}` });
  return { displayId, providerId, folderId, filter: parseField("filter", filter) ? (filter?.trim() ?? null) : null };
}

/** Asking twice for the same mapping gives the same one. */
export async function createMapping(tx: Transaction, fields: MappingFields): Promise<Mapping> {
  const data = await checked(tx, fields);
  tx.changed("mappings");
  return (await tx.db.mapping.findFirst({ where: data })) ?? tx.db.mapping.create({ data });
}

export async function updateMapping(
  tx: Transaction,
  { id, ...patch }: Partial<MappingFields> & { id: number },
): Promise<Mapping> {
  const before = await tx.db.mapping.findUnique({ where: { id } });
  if (!before) throw notFound("mapping", id);
  // Naming a provider replaces the folder, and the other way round.
  const source = patch.providerId || patch.folderId ? { providerId: null, folderId: null } : {};
  const given = Object.fromEntries(Object.entries(patch).filter(([, value]) => value !== undefined));
  tx.changed("mappings");
  return tx.db.mapping.update({ where: { id }, data: await checked(tx, { ...before, ...source, ...given }) });
}

export async function deleteMapping(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.mapping.deleteMany({ where: { id } })).count) throw notFound("mapping", id);
  tx.changed("mappings");
}
