import { invalid, notFound } from "../../model/errors";
import type { Mapping } from "../../model/views";
import { parseField } from "../../query/parse";
import type { Transaction } from "../transaction";

type MappingFields = Omit<Mapping, "id">;

/** Checks that a mapping's ids exist and that its filter parses. Returns the fields as they are to be stored. */
async function validateMapping(
  { db }: Transaction,
  { displayId, providerId, folderId, filter }: MappingFields,
): Promise<MappingFields> {
  if (providerId && folderId) throw invalid({ folderId: "give a provider or a folder, not both" });
  if (!(await db.display.count({ where: { id: displayId } }))) {
    throw invalid({ displayId: `there is no display ${displayId}` });
  }
  if (providerId && !(await db.provider.count({ where: { id: providerId } }))) {
    throw invalid({ providerId: `there is no provider ${providerId}` });
  }
  if (folderId && !(await db.folder.count({ where: { id: folderId } }))) {
    throw invalid({ folderId: `there is no folder ${folderId}` });
  }
  // A blank filter parses to no query, and is stored as null.
  const query = parseField("filter", filter);
  return { displayId, providerId, folderId, filter: query && filter ? filter.trim() : null };
}

/** Creates a mapping. If an identical mapping already exists, it returns that one instead. */
export async function createMapping(tx: Transaction, fields: MappingFields): Promise<Mapping> {
  const data = await validateMapping(tx, fields);
  tx.changed("mappings");
  const existing = await tx.db.mapping.findFirst({ where: data });
  return existing ?? tx.db.mapping.create({ data });
}

export async function updateMapping(
  tx: Transaction,
  { id, ...patch }: Partial<MappingFields> & { id: number },
): Promise<Mapping> {
  const stored = await tx.db.mapping.findUnique({ where: { id } });
  if (!stored) throw notFound("mapping", id);
  // A mapping has only one source, so setting a provider clears the folder, and setting a folder clears the provider.
  const clearedSource = patch.providerId || patch.folderId ? { providerId: null, folderId: null } : {};
  const definedFields = Object.fromEntries(Object.entries(patch).filter(([, value]) => value !== undefined));
  tx.changed("mappings");
  const data = await validateMapping(tx, { ...stored, ...clearedSource, ...definedFields });
  return tx.db.mapping.update({ where: { id }, data });
}

export async function deleteMapping(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.mapping.deleteMany({ where: { id } });
  if (!count) throw notFound("mapping", id);
  tx.changed("mappings");
}
