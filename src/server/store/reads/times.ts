import type { Db } from "../db";
import type { DueProvider } from "./providers";

/** What shows how far the clock had come. */
export async function latestTimes(db: Db): Promise<{ lastQueuedAt: Date | null; lastRetryAt: Date | null }> {
  const run = await db.run.findFirst({ select: { queuedAt: true }, orderBy: { id: "desc" } });
  const displays = await db.display.aggregate({ _max: { nextAttemptAt: true } });
  return { lastQueuedAt: run?.queuedAt ?? null, lastRetryAt: displays._max.nextAttemptAt };
}

export function providersDueAfter(db: Db, time: Date): Promise<Omit<DueProvider, "plugin">[]> {
  return db.provider.findMany({
    where: { nextRunAt: { gt: time } },
    select: { id: true, schedule: true, timezone: true, nextRunAt: true },
  });
}
