// Moves a provider's own rows to the trash and back: its settings and state, its mappings, its tokens and its runs.
import { quote } from "../../model/warnings";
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

/** Warns of a provider that was added in this one's place, as the next message to a deleted ntfy topic does. */
async function replacementWarnings({ db }: Transaction, provider: Rows.Provider, deletedAt: Date): Promise<string[]> {
  const newer = await db.provider.findMany({
    where: { plugin: provider.plugin, createdAt: { gte: deletedAt } },
    select: { id: true, name: true, config: true },
  });
  const { topic, url } = JSON.parse(provider.config);
  return newer.flatMap(({ id, name, config: json }) => {
    const config = JSON.parse(json);
    const other = `A newer provider, ${quote(name)} (${id}), has the same`;
    if (provider.plugin === "manual" && topic && config.topic === topic)
      return `${other} ntfy topic. It keeps its items, but new messages go to the restored one.`;
    if (url && config.url === url) return `${other} URL. Both are kept.`;
    return name === provider.name ? `${other} name. Both are kept.` : [];
  });
}

/** Puts a provider back, paused and without its items. Returns a warning for each thing that is not as it was. */
export async function recreateProvider(tx: Transaction, json: string, deletedAt: Date): Promise<string[]> {
  const { db } = tx;
  const { mappings, tokens, runs, ...provider }: Trashed = JSON.parse(json);
  const warnings = await replacementWarnings(tx, provider, deletedAt);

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
