// Plans the changes for the `dashboards` and `folders` sections of a configuration. Their entries have only a name.
import { invalid } from "../../../model/errors";
import { type MatchRule, matchEntries, ReferenceResolver } from "../matching";
import { changedFields, type PlanningContext } from "../plan";
import { lastKnownManifest } from "../stored";

type Named = { name: string; was?: string };

/** The name of the empty dashboard that a new store starts with. */
const INITIAL_DASHBOARD = "Dashboard";

const BY_NAME: MatchRule<Named, Named>[] = [
  { entryKey: ({ name }) => name, storedKey: ({ name }) => name },
  { entryKey: ({ was }) => was, storedKey: ({ name }) => name },
];

const BY_POSITION: MatchRule<Named, Named>[] = [{ entryKey: () => true, storedKey: () => true }];

function hasOnlyInitialDashboard({ engine, stored }: PlanningContext): boolean {
  const hasPanels = stored.displays.some(({ plugin }) => lastKnownManifest(engine, plugin, "display")?.panel);
  return stored.dashboards.length === 1 && stored.dashboards[0]?.name === INITIAL_DASHBOARD && !hasPanels;
}

export async function planDashboards(planning: PlanningContext): Promise<ReferenceResolver> {
  const { engine, config, stored, plan, shouldPrune } = planning;
  const { write } = engine.store;
  // If the store has only its initial, empty dashboard, the document's first dashboard matches it whatever its name.
  // The initial one is then renamed, instead of being left over.
  const rules = hasOnlyInitialDashboard(planning) ? BY_POSITION : BY_NAME;
  const entries = config.dashboards ?? [];
  const section = matchEntries({ section: "dashboards", entries, stored: stored.dashboards }, rules);
  const dashboards = new ReferenceResolver("dashboard", section, () => !shouldPrune("dashboards"));

  for (const { entry, stored: before } of section.matches) {
    const { name } = entry;
    if (before) {
      const fields = changedFields(before, { name });
      plan.update({ kind: "dashboard", name, fields }, () => write.renameDashboard({ id: before.id, name }));
    } else {
      plan.create("dashboard", dashboards.forEntry(entry), () => write.createDashboard({ name }));
    }
  }
  if (shouldPrune("dashboards")) {
    await plan.collectErrors("dashboards", () => {
      if (!entries.length) throw invalid({ "": "must list at least one, since the last dashboard cannot be deleted" });
    });
    for (const { id, name } of section.unlisted) plan.delete("dashboard", name, () => write.deleteDashboard(id));
  }
  return dashboards;
}

export async function planFolders(planning: PlanningContext): Promise<ReferenceResolver> {
  const { engine, config, stored, plan, shouldPrune } = planning;
  const { write } = engine.store;
  const entries = config.folders ?? [];
  const section = matchEntries({ section: "folders", entries, stored: stored.folders }, BY_NAME);
  const folders = new ReferenceResolver("folder", section, () => !shouldPrune("folders"));

  for (const { path, entry, stored: before } of section.matches) {
    const { name } = entry;
    await plan.collectErrors(path, () => {
      const firstWithName = entries.find((other) => other.name === name);
      if (firstWithName !== entry) throw invalid({ name: "is listed twice" });
    });
    if (before) {
      const fields = changedFields(before, { name });
      plan.update({ kind: "folder", name, fields }, () => write.renameFolder({ id: before.id, name }));
    } else {
      plan.create("folder", folders.forEntry(entry), () => write.createFolder({ name }));
    }
  }
  if (shouldPrune("folders")) {
    for (const { id, name } of section.unlisted) plan.delete("folder", name, () => write.deleteFolder(id));
  }
  return folders;
}
