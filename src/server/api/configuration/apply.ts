// Applies a configuration document: plans the changes section by section, and then makes them.
import type { Engine } from "../../engine";
import { readPreferences, updatePreferences } from "../../engine/preferences";
import { DEFAULT_BACKUP_POLICY } from "../../model/preferences";
import { toAppError } from "../failure";
import type { Configuration, ConfigurationChange } from "./document";
import { changedFields, Plan, type PlanningContext } from "./plan";
import { planDisplays } from "./sections/displays";
import { planDashboards, planFolders } from "./sections/groups";
import { planMappings } from "./sections/mappings";
import { planProviders } from "./sections/providers";
import { readStoredSetup } from "./stored";

type ApplyOptions = { config: Configuration; dryRun: boolean; prune: boolean };

/** If the document has no `backups` section, nothing changes. A key that the section omits returns to its default. */
async function planBackups({ engine, config, plan }: PlanningContext): Promise<void> {
  if (!config.backups) return;
  const current = (await readPreferences(engine)).backups;
  const backups = { ...DEFAULT_BACKUP_POLICY, ...config.backups };
  const fields = changedFields(current, backups);
  plan.update({ kind: "preference", name: "backups", fields }, () => updatePreferences(engine, { backups }));
}

/**
 * Makes the app match a configuration document, and returns the changes. `dryRun` only returns them. `prune` also
 * deletes what a section does not list, but only for the sections that the document has. The whole document is
 * validated before anything is written. The writes do not share a transaction, so if they are interrupted, the document
 * must be applied again.
 */
export async function applyConfiguration(
  engine: Engine,
  { config, dryRun, prune }: ApplyOptions,
): Promise<ConfigurationChange[]> {
  await engine.registry.scan();
  const plan = new Plan();
  const planning: PlanningContext = {
    engine,
    config,
    plan,
    stored: await readStoredSetup(engine),
    shouldPrune: (section) => prune && config[section] !== undefined,
  };
  const dashboards = await planDashboards(planning);
  const folders = await planFolders(planning);
  const providers = await planProviders(planning, folders);
  const displays = await planDisplays(planning, dashboards);
  await planMappings(planning, { providers, folders, displays });
  await planBackups(planning);

  plan.throwIfInvalid();
  if (!dryRun) await plan.run((error) => toAppError(error, engine.log));
  return plan.changes;
}
