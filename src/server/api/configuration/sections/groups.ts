// Dashboards and folders, which are only names.
import { invalid } from "../../../model/errors";
import { pair, type Rule } from "../pair";
import { Directory, differences } from "../plan";
import { manifestOf } from "../stored";
import type { Planning } from "./planning";

type Named = { name: string; was?: string };

const FIRST_DASHBOARD = "Dashboard";

const BY_NAME: Rule<Named, Named>[] = [
  [({ name }) => name, ({ name }) => name],
  [({ was }) => was, ({ name }) => name],
];

export async function planDashboards({ engine, config, stored, plan, prunes }: Planning): Promise<Directory> {
  const { write } = engine.store;
  // A new store has an empty dashboard, which becomes the first that is listed and is not left beside it.
  const isNew =
    stored.dashboards.map(({ name }) => name).join() === FIRST_DASHBOARD &&
    !stored.displays.some(({ plugin }) => manifestOf(engine, plugin, "display")?.panel);
  const pairing = pair(
    { section: "dashboards", entries: config.dashboards ?? [], stored: stored.dashboards },
    isNew ? [[() => true, () => true]] : BY_NAME,
  );
  const directory = new Directory("dashboard", pairing, () => !prunes("dashboards"));

  for (const { entry, stored: before } of pairing.pairs) {
    const { name } = entry;
    if (!before) plan.create("dashboard", directory.of(entry), () => write.createDashboard({ name }));
    else
      plan.update({ kind: "dashboard", name, fields: differences(before, { name }) }, () =>
        write.renameDashboard({ id: before.id, name }),
      );
  }
  if (!prunes("dashboards")) return directory;
  await plan.check("dashboards", () => {
    if (!pairing.pairs.length) throw invalid({ "": "must list one at least, since the last cannot be deleted" });
  });
  for (const { id, name } of pairing.unlisted) plan.delete("dashboard", name, () => write.deleteDashboard(id));
  return directory;
}

export async function planFolders({ engine, config, stored, plan, prunes }: Planning): Promise<Directory> {
  const { write } = engine.store;
  const entries = config.folders ?? [];
  const pairing = pair({ section: "folders", entries, stored: stored.folders }, BY_NAME);
  const directory = new Directory("folder", pairing, () => !prunes("folders"));

  for (const { path, entry, stored: before } of pairing.pairs) {
    const { name } = entry;
    await plan.check(path, () => {
      if (entries.find((other) => other.name === name) !== entry) throw invalid({ name: "is listed twice" });
    });
    if (!before) plan.create("folder", directory.of(entry), () => write.createFolder({ name }));
    else
      plan.update({ kind: "folder", name, fields: differences(before, { name }) }, () =>
        write.renameFolder({ id: before.id, name }),
      );
  }
  if (prunes("folders"))
    for (const { id, name } of pairing.unlisted) plan.delete("folder", name, () => write.deleteFolder(id));
  return directory;
}
