import { AppError, notFound } from "../../model/errors";
import type { Place } from "../../model/layout";
import type { Dashboard } from "../../model/views";
import type { Transaction } from "../transaction";

export async function createDashboard(tx: Transaction, { name }: { name: string }): Promise<Dashboard> {
  tx.changed("dashboards");
  return tx.db.dashboard.create({ data: { name } });
}

/** There is always one, so that every panel has a place. */
export async function firstDashboardId(tx: Transaction): Promise<number> {
  return (
    (await tx.db.dashboard.findFirst({ orderBy: { id: "asc" } })) ?? (await createDashboard(tx, { name: "Dashboard" }))
  ).id;
}

export async function renameDashboard(tx: Transaction, { id, name }: Dashboard): Promise<Dashboard> {
  if (!(await tx.db.dashboard.updateMany({ where: { id }, data: { name } })).count) throw notFound("dashboard", id);
  tx.changed("dashboards");
  return { id, name };
}

/** Its panels move to the first of the others. */
export async function deleteDashboard(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.dashboard.count({ where: { id } }))) throw notFound("dashboard", id);
  const heir = await tx.db.dashboard.findFirst({ where: { id: { not: id } }, orderBy: { id: "asc" } });
  if (!heir) throw new AppError("conflict", "The last dashboard cannot be deleted.");
  await tx.db.display.updateMany({ where: { dashboardId: id }, data: { dashboardId: heir.id, place: null } });
  await tx.db.dashboard.deleteMany({ where: { id } });
  tx.changed("dashboards", "displays");
}

/** A panel that has left the dashboard meanwhile is passed over. */
export async function saveLayout(
  tx: Transaction,
  { id, panels }: { id: number; panels: { id: number; place: Place }[] },
): Promise<void> {
  if (!(await tx.db.dashboard.count({ where: { id } }))) throw notFound("dashboard", id);
  for (const panel of panels)
    await tx.db.display.updateMany({
      where: { id: panel.id, dashboardId: id },
      data: { place: JSON.stringify(panel.place) },
    });
  tx.changed("displays");
}
