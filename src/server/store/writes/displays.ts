import type { JsonObject } from "@/core";
import { invalid, notFound } from "../../model/errors";
import type { Place } from "../../model/layout";
import { applyConfigEdit, type Change } from "../../model/merge";
import type { Timing } from "../../model/timing";
import { toJson } from "../db";
import { type DisplayRecord, display } from "../reads/displays";
import { newUrlKey } from "../secret-address";
import type { Transaction } from "../transaction";
import { firstDashboardId } from "./dashboards";

export type DisplayFields = {
  name: string;
  config: JsonObject;
  timing?: Timing;
  dashboardId?: number;
  place?: Place | null;
};
type DisplayEdit = Partial<Omit<DisplayFields, "config">> & { id: number; config?: Change<JsonObject> };
type Traits = { plugin: string; delivers: boolean; alerts: boolean; everyItem: boolean };

async function checkDashboard({ db }: Transaction, id?: number): Promise<void> {
  if (id && !(await db.dashboard.count({ where: { id } })))
    throw invalid({ dashboardId: `there is no dashboard ${id}` });
}

export async function createDisplay(
  tx: Transaction,
  { config, timing, place, dashboardId, ...fields }: DisplayFields & Traits,
): Promise<DisplayRecord> {
  await checkDashboard(tx, dashboardId);
  const data = {
    ...fields,
    dashboardId: dashboardId ?? (await firstDashboardId(tx)),
    place: toJson(place),
    config: JSON.stringify(config),
    timing: JSON.stringify(timing),
    feedKey: newUrlKey(),
    createdAt: tx.now,
  };
  const { id } = await tx.db.display.create({ data });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function updateDisplay(
  tx: Transaction,
  { id, name, config, timing, dashboardId, place }: DisplayEdit,
): Promise<DisplayRecord> {
  await checkDashboard(tx, dashboardId);
  if (dashboardId)
    await tx.db.display.updateMany({
      where: { id, dashboardId: { not: dashboardId } },
      data: { dashboardId, place: null },
    });
  if (place !== undefined) await tx.db.display.updateMany({ where: { id }, data: { place: toJson(place) } });
  const stored = config && (await tx.db.display.findUnique({ where: { id }, select: { config: true } }));
  // New settings may be the cure, so a failing display is tried again at once.
  const data = {
    name,
    timing: JSON.stringify(timing),
    ...(config && stored && { config: applyConfigEdit(stored.config, config), nextAttemptAt: null }),
  };
  await tx.db.display.updateMany({ where: { id }, data });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [id] });
  return display(tx.db, id);
}

/** The old address stops working at once. */
export async function renewFeedKey(tx: Transaction, id: number): Promise<DisplayRecord> {
  await tx.db.display.updateMany({ where: { id }, data: { feedKey: newUrlKey() } });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function deleteDisplay(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.display.deleteMany({ where: { id } })).count) throw notFound("display", id);
  tx.changed("displays", "mappings");
}
