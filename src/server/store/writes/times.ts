import { displayIds } from "../reads/displays";
import type { Transaction } from "../transaction";
import type { PlannedRun } from "./queue";

/** Moves these providers' next runs, unless they were moved meanwhile, and ends every display's back-off. */
export async function rescheduleEarlier(tx: Transaction, plans: Omit<PlannedRun, "kind">[]): Promise<void> {
  for (const { providerId: id, was, next } of plans)
    await tx.db.provider.updateMany({ where: { id, nextRunAt: was }, data: { nextRunAt: next } });
  await tx.db.display.updateMany({ data: { nextAttemptAt: null } });
  tx.changed("providers", "displays");
  tx.publish({ type: "due", at: tx.now.getTime() });
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { withBacklog: true }) });
}
