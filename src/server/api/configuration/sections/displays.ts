import { checkTiming, createDisplay, updateDisplay } from "../../../engine/displays";
import type { Timing } from "../../../model/timing";
import type { DisplayRecord } from "../../../store";
import type { Entry } from "../document";
import { type Pair, pair } from "../pair";
import { Directory, differences } from "../plan";
import { settingChanges } from "../settings";
import { manifestOf } from "../stored";
import { instanceRules, type Planning } from "./planning";

type Directories = { dashboards: Directory; displays: Directory };

function timingFields({ quiet, digest }: Timing): Record<string, unknown> {
  return { "timing.quiet": quiet ?? undefined, "timing.digest": digest ?? undefined };
}

async function planDisplay(
  { engine, plan }: Planning,
  { entry, stored: before }: Pair<Entry<"displays">, DisplayRecord>,
  { dashboards, displays }: Directories,
): Promise<void> {
  const { plugin, name, place, config = {}, timing = {} } = entry;
  const dashboard = entry.dashboard === undefined ? undefined : dashboards.find(entry.dashboard);
  const settings = await settingChanges(engine, { kind: "display", plugin, given: config, stored: before?.config });
  checkTiming(before?.alerts ?? Boolean(manifestOf(engine, plugin, "display")?.alerts), timing);
  if (!before)
    return plan.create("display", displays.of(entry), () =>
      createDisplay(engine, { plugin, name, config, timing, place, dashboardId: dashboard?.id }),
    );

  // A panel that is given no dashboard or place stays where it was put by hand.
  const fields = [
    ...differences(
      { name: before.name, place: JSON.parse(before.place ?? "null"), ...timingFields(before.timing) },
      { name, ...(place && { place }), ...timingFields(timing) },
    ),
    ...(dashboard && dashboard.id !== before.dashboardId
      ? [{ field: "dashboard", from: dashboards.withId(before.dashboardId)?.name, to: dashboard.name }]
      : []),
    ...settings,
  ];
  plan.update({ kind: "display", name, fields }, () =>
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

export async function planDisplays(planning: Planning, dashboards: Directory): Promise<Directory> {
  const { engine, config, stored, plan, prunes } = planning;
  const pairing = pair<Entry<"displays">, DisplayRecord>(
    { section: "displays", entries: config.displays ?? [], stored: stored.displays },
    instanceRules(engine),
  );
  const displays = new Directory("display", pairing, () => !prunes("displays"));

  for (const each of pairing.pairs)
    await plan.check(each.path, () => planDisplay(planning, each, { dashboards, displays }));
  if (prunes("displays"))
    for (const { id, name } of pairing.unlisted)
      plan.delete("display", name, () => engine.store.write.deleteDisplay(id));
  return displays;
}
