import { displayIds } from "../reads/displays";
import type { Transaction } from "../transaction";
import type { Due } from "./queue";

/** Moves these providers' next runs, unless they were moved meanwhile, and ends every display's back-off. */
export async function bringForward(tx: Transaction, plans: Omit<Due, "kind">[]): Promise<void> {
  for (const { providerId: id, was, next } of plans)
    await tx.db.provider.updateMany({ where: { id, nextRunAt: was }, data: { nextRunAt: next } });
  await tx.db.display.updateMany({ data: { nextAttemptAt: null } });
  tx.changed("providers", "displays");
  tx.signal({ type: "due", at: tx.now.getTime() });
  tx.signal({ type: "deliveries", displayIds: await displayIds(tx.db, { owed: true }) });
}
