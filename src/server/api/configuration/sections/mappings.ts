import { invalid } from "../../../model/errors";
import type { Mapping } from "../../../model/views";
import { parseField } from "../../../query/parse";
import { pair } from "../pair";
import { type Directory, differences, type Target } from "../plan";
import type { Planning } from "./planning";

type Directories = { providers: Directory; folders: Directory; displays: Directory };
type Link = { provider?: Target; folder?: Target; display?: Target; filter: string | null };

function nameOf({ provider, folder, display }: Link): string {
  return `${provider?.name ?? (folder ? `folder ${folder.name}` : "everything")} → ${display?.name}`;
}

function fieldsOf({ provider, folder, display, filter }: Link): Omit<Mapping, "id"> {
  return { providerId: provider?.id ?? null, folderId: folder?.id ?? null, displayId: display?.id as number, filter };
}

export async function planMappings(
  { engine, config, stored, plan, prunes }: Planning,
  { providers, folders, displays }: Directories,
): Promise<void> {
  const { write } = engine.store;
  // What is new has no id yet, so each end is numbered as it is met.
  const numbers = new Map<Target | undefined, number>();
  const numberOf = (end?: Target): unknown => numbers.get(end) ?? numbers.set(end, numbers.size).get(end);
  const byEnds = ({ provider, folder, display }: Link): string => [provider, folder, display].map(numberOf).join();
  const byAll = (link: Link): string => `${byEnds(link)} ${link.filter ?? ""}`;

  const wanted = new Map<string, Link>();
  for (const [index, entry] of (config.mappings ?? []).entries()) {
    await plan.check(`mappings.${index}`, () => {
      parseField("filter", entry.filter);
      const link = {
        provider: entry.provider === undefined ? undefined : providers.find(entry.provider),
        folder: entry.folder === undefined ? undefined : folders.find(entry.folder),
        display: displays.find(entry.display),
        filter: entry.filter?.trim() || null,
      };
      if (wanted.has(byAll(link))) throw invalid({ "": "is listed twice" });
      wanted.set(byAll(link), link);
    });
  }
  const present = stored.mappings.map(({ id, providerId, folderId, displayId, filter }) => ({
    id,
    filter,
    display: displays.withId(displayId),
    provider: providers.withId(providerId),
    folder: folders.withId(folderId),
  }));
  const { pairs, unlisted } = pair<Link, Link & { id: number }>(
    { section: "mappings", entries: [...wanted.values()], stored: present },
    [
      [byAll, byAll],
      [byEnds, byEnds],
    ],
  );

  for (const { entry, stored: before } of pairs) {
    const [name, { filter }] = [nameOf(entry), entry];
    if (!before) plan.create("mapping", { name }, () => write.createMapping(fieldsOf(entry)));
    else
      plan.update({ kind: "mapping", name, fields: differences(before, { filter }) }, () =>
        write.updateMapping({ id: before.id, filter }),
      );
  }
  if (prunes("mappings"))
    for (const link of unlisted) plan.delete("mapping", nameOf(link), () => write.deleteMapping(link.id));
}
