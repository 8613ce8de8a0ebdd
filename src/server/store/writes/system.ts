import { DAY_MS } from "@/common/time";
import type { Json } from "@/core";
import { STORY_DAYS } from "../../content/story";
import type { BusEvent } from "../../model/bus-event";
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import type { Preferences } from "../../model/views";
import { displayIds } from "../reads/displays";
import { eventRange } from "../reads/events";
import { setting } from "../reads/system";
import type { Transaction } from "../transaction";
import { trimDeadLetters } from "./history";
import { postDailyNotice } from "./items";

type Entry = { key: string; value: Json };

export async function saveSetting({ db }: Transaction, { key, value }: Entry): Promise<void> {
  const json = JSON.stringify(value);
  await db.setting.upsert({ where: { key }, create: { key, value: json }, update: { value: json } });
}

/** Gives the value that is stored, which is the one offered only if there was none. */
export async function initialiseSetting(tx: Transaction, entry: Entry): Promise<Json> {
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
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { withBacklog: true }) });
}

/** Tells every node of something that is not stored. */
export async function publishBusEvents(tx: Transaction, signals: BusEvent[]): Promise<void> {
  for (const signal of signals) tx.publish(signal);
}

/** Forgets what is only kept for a while. */
export async function prune(tx: Transaction): Promise<void> {
  const { db, now } = tx;
  const daysAgo = (days: number): { createdAt: { lt: Date } } => ({
    createdAt: { lt: new Date(now.getTime() - days * DAY_MS) },
  });
  await db.undo.deleteMany({ where: daysAgo(1) });
  await db.alerted.deleteMany({ where: daysAgo(STORY_DAYS) });
  const trimmed = await trimDeadLetters(db);
  for (const { id, name } of trimmed) {
    const notice = {
      title: `The oldest deliveries set aside for ${name} were discarded`,
      text: `A display keeps up to ${LIMITS.deadLettersKept} batches set aside. The items are still stored, but will not be sent to it. Fix the display and retry the rest, or discard them.`,
      tags: ["failing"],
      data: { displayId: id },
    };
    await postDailyNotice(tx, { subject: `discarded for display ${id}`, notice });
    tx.changed("displays");
  }
  // The events of those notices are only written at the commit, and need room too.
  const eventsKept = LIMITS.eventsKept - trimmed.length;
  await db.event.deleteMany({ where: { id: { lte: (await eventRange(db)).last - eventsKept } } });
}
