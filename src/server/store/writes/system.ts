import type { Json } from "@/core";
import { STORY_DAYS } from "../../content/story";
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { Signal } from "../../model/signals";
import type { Preferences } from "../../model/views";
import { displayIds } from "../reads/displays";
import { eventRange } from "../reads/events";
import { setting } from "../reads/system";
import type { Transaction } from "../transaction";
import { trimSetAside } from "./history";

type Entry = { key: string; value: Json };

export async function saveSetting({ db }: Transaction, { key, value }: Entry): Promise<void> {
  const json = JSON.stringify(value);
  await db.setting.upsert({ where: { key }, create: { key, value: json }, update: { value: json } });
}

/** Gives the value that is stored, which is the one offered only if there was none. */
export async function settleSetting(tx: Transaction, entry: Entry): Promise<Json> {
  const stored = await setting(tx.db, entry.key);
  if (stored === undefined) await saveSetting(tx, entry);
  return stored ?? entry.value;
}

export async function patchPreferences(tx: Transaction, patch: Partial<Preferences>): Promise<void> {
  const stored = await setting(tx.db, "preferences");
  await saveSetting(tx, {
    key: "preferences",
    value: { ...(isObject(stored) && stored), ...JSON.parse(JSON.stringify(patch)) },
  });
  tx.changed("preferences", "displays");
  // What is held back may be due at another time now.
  tx.signal({ type: "deliveries", displayIds: await displayIds(tx.db, { owed: true }) });
}

/** Tells every node of something that is not stored. */
export async function announce(tx: Transaction, signals: Signal[]): Promise<void> {
  for (const signal of signals) tx.signal(signal);
}

/** Forgets what is only kept for a while. */
export async function prune({ db, now }: Transaction): Promise<void> {
  const daysAgo = (days: number): { createdAt: { lt: Date } } => ({
    createdAt: { lt: new Date(now.getTime() - days * 86_400_000) },
  });
  await db.undo.deleteMany({ where: daysAgo(1) });
  await db.alerted.deleteMany({ where: daysAgo(STORY_DAYS) });
  await trimSetAside(db);
  await db.event.deleteMany({ where: { id: { lte: (await eventRange(db)).last - LIMITS.eventsKept } } });
}
