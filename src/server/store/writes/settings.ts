// Writes that concern the whole app: its key-value settings, which include the owner's preferences, and bus events that
// belong to no other write.
import { isDeepStrictEqual } from "node:util";
import type { Json } from "@/core";
import type { BusEvent } from "../../model/bus-event";
import { isObject } from "../../model/json";
import type { Preferences } from "../../model/views";
import { displayIds } from "../reads/displays";
import { setting } from "../reads/system";
import type { Transaction } from "../transaction";

type Setting = { key: string; value: Json };

export async function saveSetting({ db }: Transaction, { key, value }: Setting): Promise<void> {
  const json = JSON.stringify(value);
  await db.setting.upsert({ where: { key }, create: { key, value: json }, update: { value: json } });
}

/** Saves a setting unless it already has a value. Returns the value that it has afterwards. */
export async function initialiseSetting(tx: Transaction, initial: Setting): Promise<Json> {
  const stored = await setting(tx.db, initial.key);
  if (stored === undefined) await saveSetting(tx, initial);
  return stored ?? initial.value;
}

/** Saves a setting only if it still has the expected value. If several nodes try at once, exactly one gets true. */
export async function swapSetting(
  tx: Transaction,
  { key, expected, value }: Setting & { expected: Json },
): Promise<boolean> {
  const stored = await setting(tx.db, key);
  if (!isDeepStrictEqual(stored, expected)) return false;
  await saveSetting(tx, { key, value });
  return true;
}

export async function patchPreferences(tx: Transaction, patch: Partial<Preferences>): Promise<void> {
  const stored = await setting(tx.db, "preferences");
  // The round trip through JSON drops undefined fields, which would otherwise overwrite stored values.
  const definedFields = JSON.parse(JSON.stringify(patch));
  await saveSetting(tx, { key: "preferences", value: { ...(isObject(stored) && stored), ...definedFields } });
  tx.changed("preferences", "displays");
  // Preferences such as the time zone affect when held-back deliveries are due, so the delivery workers check again.
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { withBacklog: true }) });
}

/** Sends bus events to every node, without storing anything. */
export async function publishBusEvents(tx: Transaction, events: BusEvent[]): Promise<void> {
  for (const event of events) tx.publish(event);
}
