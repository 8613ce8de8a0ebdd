// Moves a provider's own rows to the trash and back: its settings and state, its mappings, its tokens and its runs.
import type { Rows } from "../db";
import type { Transaction } from "../transaction";

/** What `Trash.provider` holds. Its dates are ISO text, which Prisma takes as they are. */
type Trashed = Rows.Provider & { mappings: Rows.Mapping[]; tokens: Rows.Token[]; runs: Rows.Run[] };

/** Deletes a provider that has no items left, and returns its rows as JSON. Its icon is not kept, but fetched again. */
export async function removeProvider(tx: Transaction, id: number): Promise<string> {
  const trashed: Trashed = await tx.db.provider.findUniqueOrThrow({
    where: { id },
    include: { mappings: true, tokens: true, runs: true },
  });
  await tx.db.provider.deleteMany({ where: { id } });
  tx.dropTally(id);
  tx.changed("providers", "mappings", "tokens");
  return JSON.stringify(trashed);
}

/** Puts a provider back, paused and without its items. Returns a warning for each thing that could not come back. */
export async function recreateProvider(tx: Transaction, json: string): Promise<string[]> {
  const { db } = tx;
  const { mappings, tokens, runs, ...provider }: Trashed = JSON.parse(json);
  const warnings: string[] = [];

  if (provider.folderId && !(await db.folder.count({ where: { id: provider.folderId } }))) {
    provider.folderId = null;
    warnings.push(`The folder of ${provider.name} has been deleted, so it is now in no folder.`);
  }
  const displayIds = (await db.display.findMany({ select: { id: true } })).map(({ id }) => id);
  const usable = mappings.filter(({ displayId }) => displayIds.includes(displayId));
  if (usable.length < mappings.length)
    warnings.push(`${provider.name} was mapped to a display that has been deleted, so that mapping is gone.`);

  await db.provider.createMany({ data: [{ ...provider, paused: true }] });
  await db.tally.createMany({ data: [{ providerId: provider.id }] });
  await db.mapping.createMany({ data: usable });
  await db.token.createMany({ data: tokens });
  // A run that was cancelled by the deletion still names its node, which would hold up the next run.
  await db.run.createMany({ data: runs.map((run) => ({ ...run, node: null })) });
  tx.changed("providers", "mappings", "tokens");
  return warnings;
}
