import type { Engine } from "../../engine";
import { appErrorOf } from "../failure";
import type { Change, Configuration } from "./document";
import { Plan } from "./plan";
import { planBackups } from "./sections/backups";
import { planDisplays } from "./sections/displays";
import { planDashboards, planFolders } from "./sections/groups";
import { planMappings } from "./sections/mappings";
import type { Planning } from "./sections/planning";
import { planProviders } from "./sections/providers";
import { readStored } from "./stored";

type Application = { config: Configuration; dryRun: boolean; prune: boolean };

/** Checks all of it before it writes any. The writes are separate, so one that is cut short is to be applied again. */
export async function applyConfiguration(engine: Engine, { config, dryRun, prune }: Application): Promise<Change[]> {
  await engine.registry.scan();
  const plan = new Plan();
  const planning: Planning = {
    engine,
    config,
    plan,
    stored: await readStored(engine),
    prunes: (section) => prune && config[section] !== undefined,
  };
  const dashboards = await planDashboards(planning);
  const folders = await planFolders(planning);
  const providers = await planProviders(planning, folders);
  const displays = await planDisplays(planning, dashboards);
  await planMappings(planning, { providers, folders, displays });
  await planBackups(planning);
  plan.throwProblems();
  if (!dryRun) await plan.run((error) => appErrorOf(error, engine.log));
  return plan.changes;
}
