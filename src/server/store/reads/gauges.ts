import type { Status } from "../../model/views";
import type { Db } from "../db";
import { status } from "./system";

export type Gauges = Status & { failingProviders: number; setAside: number; oldestPending: Date | null };

/** The status, and what else a monitor would raise an alarm on. */
export async function gauges(db: Db): Promise<Gauges> {
  const owed = await db.delivery.aggregate({ where: { setAside: false }, _min: { createdAt: true } });
  return {
    ...(await status(db)),
    failingProviders: await db.provider.count({ where: { paused: false, failures: { gt: 0 } } }),
    setAside: await db.delivery.count({ where: { setAside: true } }),
    oldestPending: owed._min.createdAt,
  };
}
