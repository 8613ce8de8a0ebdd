import type { JsonObject } from "@/core";
import { notFound } from "../../model/errors";
import type { Timing } from "../../model/timing";
import { type DisplayRecord, display } from "../reads/displays";
import { addressKey } from "../secret-address";
import type { Transaction } from "../transaction";

export type DisplayFields = { name: string; config: JsonObject; timing?: Timing };
type Traits = { plugin: string; delivers: boolean; alerts: boolean };

export async function createDisplay(
  tx: Transaction,
  { config, timing, ...fields }: DisplayFields & Traits,
): Promise<DisplayRecord> {
  const data = {
    ...fields,
    config: JSON.stringify(config),
    timing: JSON.stringify(timing),
    feedKey: addressKey(),
    createdAt: tx.now,
  };
  const { id } = await tx.db.display.create({ data });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function updateDisplay(
  tx: Transaction,
  { id, name, config, timing }: Partial<DisplayFields> & { id: number },
): Promise<DisplayRecord> {
  // New settings may be the cure, so a failing display is tried again at once.
  const data = {
    name,
    timing: JSON.stringify(timing),
    ...(config && { config: JSON.stringify(config), nextAttemptAt: null }),
  };
  await tx.db.display.updateMany({ where: { id }, data });
  tx.changed("displays");
  tx.signal({ type: "deliveries", displayIds: [id] });
  return display(tx.db, id);
}

/** The old address stops working at once. */
export async function renewFeedKey(tx: Transaction, id: number): Promise<DisplayRecord> {
  await tx.db.display.updateMany({ where: { id }, data: { feedKey: addressKey() } });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function deleteDisplay(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.display.deleteMany({ where: { id } })).count) throw notFound("display", id);
  tx.changed("displays", "mappings");
}
