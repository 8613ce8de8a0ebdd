import type { JsonObject } from "@/core";
import { notFound } from "../../model/errors";
import { type DisplayRecord, display } from "../reads/displays";
import type { Transaction } from "../transaction";

export type DisplayFields = { name: string; config: JsonObject };
type Traits = { plugin: string; delivers: boolean; alerts: boolean };

export async function createDisplay(tx: Transaction, fields: DisplayFields & Traits): Promise<DisplayRecord> {
  const { id } = await tx.db.display.create({
    data: { ...fields, config: JSON.stringify(fields.config), createdAt: tx.now },
  });
  tx.changed("displays");
  return display(tx.db, id);
}

export async function updateDisplay(
  tx: Transaction,
  { id, config, ...patch }: Partial<DisplayFields> & { id: number },
): Promise<DisplayRecord> {
  // New settings may be the cure, so a failing display is tried again at once.
  await tx.db.display.updateMany({
    where: { id },
    data: { ...patch, ...(config && { config: JSON.stringify(config), nextAttemptAt: null }) },
  });
  tx.changed("displays");
  tx.signal({ type: "deliveries", displayIds: [id] });
  return display(tx.db, id);
}

export async function deleteDisplay(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.display.deleteMany({ where: { id } })).count) throw notFound("display", id);
  tx.changed("displays", "mappings");
}
