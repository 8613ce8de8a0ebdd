import { AppError, notFound } from "../../model/errors";
import type { Folder } from "../../model/views";
import type { Transaction } from "../transaction";

async function checkNameIsFree({ db }: Transaction, name: string, id?: number): Promise<void> {
  const other = await db.folder.findUnique({ where: { name } });
  if (other && other.id !== id)
    throw new AppError("conflict", `There is already a folder named "${name}".`, { name: "is already taken" });
}

export async function createFolder(tx: Transaction, { name }: { name: string }): Promise<Folder> {
  await checkNameIsFree(tx, name);
  tx.changed("folders");
  return tx.db.folder.create({ data: { name } });
}

export async function renameFolder(tx: Transaction, { id, name }: Folder): Promise<Folder> {
  await checkNameIsFree(tx, name, id);
  if (!(await tx.db.folder.updateMany({ where: { id }, data: { name } })).count) throw notFound("folder", id);
  tx.changed("folders");
  return { id, name };
}

/** Its providers stay, in no folder. */
export async function deleteFolder(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.folder.deleteMany({ where: { id } })).count) throw notFound("folder", id);
  tx.changed("folders", "providers", "mappings");
}
