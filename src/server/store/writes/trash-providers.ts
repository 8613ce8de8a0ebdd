// Moves a provider's row to the trash and back, together with its mappings, tokens and runs. Its items are moved
// separately, by trash-items.ts.
import { quote } from "../../model/warnings";
import type { Rows } from "../db";
import type { Transaction } from "../transaction";

/** The JSON in the column `Trash.provider`. Once parsed, its dates are ISO strings, which Prisma accepts as dates. */
type TrashedProvider = Rows.Provider & { mappings: Rows.Mapping[]; tokens: Rows.Token[]; runs: Rows.Run[] };

/**
 * Deletes a provider that has no items left, and returns it as JSON, with its mappings, tokens and runs. Its icon is
 * not kept, since that can be fetched again.
 */
export async function removeProvider(tx: Transaction, id: number): Promise<string> {
  const trashed: TrashedProvider = await tx.db.provider.findUniqueOrThrow({
    where: { id },
    include: { mappings: true, tokens: true, runs: true },
  });
  await tx.db.provider.deleteMany({ where: { id } });
  tx.discardCountChanges(id);
  tx.changed("providers", "mappings", "tokens");
  return JSON.stringify(trashed);
}

/**
 * Returns a warning for each provider that seems to have replaced this one since it was deleted. That can happen
 * without the owner doing anything: a message to the ntfy topic of a deleted provider creates a new provider.
 */
async function replacementWarnings({ db }: Transaction, provider: Rows.Provider, deletedAt: Date): Promise<string[]> {
  const newer = await db.provider.findMany({
    where: { plugin: provider.plugin, createdAt: { gte: deletedAt } },
    select: { id: true, name: true, config: true },
  });
  const { topic, url } = JSON.parse(provider.config);
  return newer.flatMap(({ id, name, config: json }) => {
    const config = JSON.parse(json);
    const other = `A newer provider, ${quote(name)} (${id}), has the same`;
    if (provider.plugin === "manual" && topic && config.topic === topic) {
      return `${other} ntfy topic. It keeps its items, but new messages go to the restored one.`;
    }
    if (url && config.url === url) return `${other} URL. Both are kept.`;
    return name === provider.name ? `${other} name. Both are kept.` : [];
  });
}

/** Recreates a provider, paused and without its items. Returns warnings about what has changed since its deletion. */
export async function recreateProvider(tx: Transaction, json: string, deletedAt: Date): Promise<string[]> {
  const { db } = tx;
  const { mappings, tokens, runs, ...provider }: TrashedProvider = JSON.parse(json);
  const warnings = await replacementWarnings(tx, provider, deletedAt);

  if (provider.folderId && !(await db.folder.count({ where: { id: provider.folderId } }))) {
    provider.folderId = null;
    warnings.push(`The folder of ${provider.name} has been deleted, so it is now in no folder.`);
  }
  const displays = await db.display.findMany({ select: { id: true } });
  const displayIds = displays.map(({ id }) => id);
  const usableMappings = mappings.filter(({ displayId }) => displayIds.includes(displayId));
  if (usableMappings.length < mappings.length) {
    warnings.push(`${provider.name} was mapped to a display that has been deleted, so that mapping is gone.`);
  }

  await db.provider.createMany({ data: [{ ...provider, paused: true }] });
  await db.tally.createMany({ data: [{ providerId: provider.id }] });
  await db.mapping.createMany({ data: usableMappings });
  await db.token.createMany({ data: tokens });
  // The runs come back without a `node`. A run that the deletion cancelled may still have one, which would keep the
  // next run from starting.
  await db.run.createMany({ data: runs.map((run) => ({ ...run, node: null })) });
  tx.changed("providers", "mappings", "tokens");
  return warnings;
}
