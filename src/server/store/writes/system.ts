import type { Json } from "@/core";
import { LIMITS } from "../../model/limits";
import { eventRange } from "../reads/events";
import { setting } from "../reads/system";
import type { Transaction } from "../transaction";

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

export async function pruneEvents({ db }: Transaction): Promise<void> {
  await db.event.deleteMany({ where: { id: { lte: (await eventRange(db)).last - LIMITS.eventsKept } } });
}
