// Creates, edits and deletes displays, and the dashboards that show them as panels.
import type { JsonObject } from "@/core";
import type { Place, Timing } from "../../model/display-settings";
import { AppError, invalid, notFound } from "../../model/errors";
import { applyConfigEdit, type Change } from "../../model/merge";
import type { Dashboard } from "../../model/views";
import type { DisplayTraits } from "../covering-mappings";
import { toJson } from "../db";
import { type DisplayRecord, display } from "../reads/displays";
import type { Transaction } from "../transaction";
import { newUrlKey } from "./credentials";

export type DisplayFields = {
  name: string;
  config: JsonObject;
  timing?: Timing;
  dashboardId?: number;
  place?: Place | null;
};

type NewDisplay = DisplayFields & DisplayTraits & { plugin: string };
type DisplayEdit = Partial<Omit<DisplayFields, "config">> & { id: number; config?: Change<JsonObject> };

async function assertDashboardExists({ db }: Transaction, id?: number): Promise<void> {
  if (!id) return;
  const count = await db.dashboard.count({ where: { id } });
  if (!count) throw invalid({ dashboardId: `there is no dashboard ${id}` });
}

export async function createDisplay(
  tx: Transaction,
  { config, timing, place, dashboardId, ...fields }: NewDisplay,
): Promise<DisplayRecord> {
  await assertDashboardExists(tx, dashboardId);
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
  await assertDashboardExists(tx, dashboardId);
  if (dashboardId) {
    // A panel that moves to another dashboard loses its place in the layout.
    await tx.db.display.updateMany({
      where: { id, dashboardId: { not: dashboardId } },
      data: { dashboardId, place: null },
    });
  }
  if (place !== undefined) await tx.db.display.updateMany({ where: { id }, data: { place: toJson(place) } });

  const stored = config && (await tx.db.display.findUnique({ where: { id }, select: { config: true } }));
  // New settings may fix a failing display, so they also end its back-off.
  const configChanges = config && stored && { config: applyConfigEdit(stored.config, config), nextAttemptAt: null };
  await tx.db.display.updateMany({ where: { id }, data: { name, timing: JSON.stringify(timing), ...configChanges } });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [id] });
  return display(tx.db, id);
}

/** Gives a display's published feed a new secret URL. The old URL stops working at once. */
export async function renewFeedKey(tx: Transaction, id: number): Promise<DisplayRecord> {
  await tx.db.display.updateMany({ where: { id }, data: { feedKey: newUrlKey() } });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function deleteDisplay(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.display.deleteMany({ where: { id } });
  if (!count) throw notFound("display", id);
  tx.changed("displays", "mappings");
}

export async function createDashboard(tx: Transaction, { name }: { name: string }): Promise<Dashboard> {
  tx.changed("dashboards");
  return tx.db.dashboard.create({ data: { name } });
}

/** Returns the id of the oldest dashboard. If there is none, it creates one, because every display needs one. */
export async function firstDashboardId(tx: Transaction): Promise<number> {
  const existing = await tx.db.dashboard.findFirst({ orderBy: { id: "asc" } });
  const dashboard = existing ?? (await createDashboard(tx, { name: "Dashboard" }));
  return dashboard.id;
}

export async function renameDashboard(tx: Transaction, { id, name }: Dashboard): Promise<Dashboard> {
  const { count } = await tx.db.dashboard.updateMany({ where: { id }, data: { name } });
  if (!count) throw notFound("dashboard", id);
  tx.changed("dashboards");
  return { id, name };
}

/** Deletes a dashboard, and moves its panels to the oldest remaining dashboard. */
export async function deleteDashboard(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.dashboard.count({ where: { id } }))) throw notFound("dashboard", id);
  const remaining = await tx.db.dashboard.findFirst({ where: { id: { not: id } }, orderBy: { id: "asc" } });
  if (!remaining) throw new AppError("conflict", "The last dashboard cannot be deleted.");
  await tx.db.display.updateMany({ where: { dashboardId: id }, data: { dashboardId: remaining.id, place: null } });
  await tx.db.dashboard.deleteMany({ where: { id } });
  tx.changed("dashboards", "displays");
}

/** Saves the places of a dashboard's panels. Skips any panel that is no longer on that dashboard. */
export async function saveLayout(
  tx: Transaction,
  { id, panels }: { id: number; panels: { id: number; place: Place }[] },
): Promise<void> {
  if (!(await tx.db.dashboard.count({ where: { id } }))) throw notFound("dashboard", id);
  for (const panel of panels) {
    await tx.db.display.updateMany({
      where: { id: panel.id, dashboardId: id },
      data: { place: JSON.stringify(panel.place) },
    });
  }
  tx.changed("displays");
}
