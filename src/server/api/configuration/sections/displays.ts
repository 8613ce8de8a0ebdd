// Plans the changes for the `displays` section of a configuration.
import { checkTiming, createDisplay, updateDisplay } from "../../../engine/displays";
import type { Timing } from "../../../model/display-settings";
import type { DisplayRecord } from "../../../store";
import type { SectionEntry } from "../document";
import { type EntryMatch, matchEntries, pluginInstanceRules, ReferenceResolver } from "../matching";
import { changedFields, type PlanningContext } from "../plan";
import { settingChanges } from "../settings";
import { lastKnownManifest } from "../stored";

type Resolvers = { dashboards: ReferenceResolver; displays: ReferenceResolver };

function timingFields({ quiet, digest }: Timing): Record<string, unknown> {
  return { "timing.quiet": quiet ?? undefined, "timing.digest": digest ?? undefined };
}

async function planDisplay(
  { engine, plan }: PlanningContext,
  { entry, stored: before }: EntryMatch<SectionEntry<"displays">, DisplayRecord>,
  { dashboards, displays }: Resolvers,
): Promise<void> {
  const { plugin, name, place, config = {}, timing = {} } = entry;
  const dashboard = entry.dashboard === undefined ? undefined : dashboards.resolve(entry.dashboard);
  const settings = await settingChanges(engine, { kind: "display", plugin, given: config, stored: before?.config });
  const sendsAlerts = before?.alerts ?? Boolean(lastKnownManifest(engine, plugin, "display")?.alerts);
  checkTiming(sendsAlerts, timing);

  if (!before) {
    plan.create("display", displays.forEntry(entry), () =>
      createDisplay(engine, { plugin, name, config, timing, place, dashboardId: dashboard?.id }),
    );
    return;
  }

  // If the entry names no dashboard or no place, the panel stays where the owner put it.
  const fields = changedFields(
    { name: before.name, place: JSON.parse(before.place ?? "null"), ...timingFields(before.timing) },
    { name, ...(place && { place }), ...timingFields(timing) },
  );
  if (dashboard && dashboard.id !== before.dashboardId) {
    fields.push({ field: "dashboard", from: dashboards.forStoredId(before.dashboardId)?.name, to: dashboard.name });
  }
  plan.update({ kind: "display", name, fields: [...fields, ...settings] }, () =>
    updateDisplay(engine, {
      id: before.id,
      name,
      timing,
      place,
      dashboardId: dashboard?.id,
      config: settings.length ? config : undefined,
    }),
  );
}

export async function planDisplays(
  planning: PlanningContext,
  dashboards: ReferenceResolver,
): Promise<ReferenceResolver> {
  const { engine, config, stored, plan, shouldPrune } = planning;
  const section = matchEntries<SectionEntry<"displays">, DisplayRecord>(
    { section: "displays", entries: config.displays ?? [], stored: stored.displays },
    pluginInstanceRules(engine),
  );
  const displays = new ReferenceResolver("display", section, () => !shouldPrune("displays"));

  for (const match of section.matches) {
    await plan.collectErrors(match.path, () => planDisplay(planning, match, { dashboards, displays }));
  }
  if (shouldPrune("displays")) {
    for (const { id, name } of section.unlisted) {
      plan.delete("display", name, () => engine.store.write.deleteDisplay(id));
    }
  }
  return displays;
}
