import type { QueuedKind } from "../../model/run-kind";
import { Alarm } from "../alarm";
import type { Parts } from "../parts";
import type { Pool } from "./pool";

/** The queue of one machine: it fills the pool from the runs table, first come, first served. */
export function startLocalQueue({ store, bus, clock, log }: Parts, pool: Pool, stopping: AbortSignal): Alarm {
  /** The kinds that may have runs waiting. It spares a transaction each time that a run ends. */
  const backlog = new Set<QueuedKind>();

  async function claim(): Promise<undefined> {
    const open = [...backlog].map((kind) => [kind, pool.roomFor(kind)] as const).filter(([, count]) => count > 0);
    if (!open.length) return;

    for (const [kind] of open) backlog.delete(kind);
    try {
      const runs = await store.write.claimRuns(Object.fromEntries(open));
      for (const [kind, count] of open) if (runs.filter((run) => run.kind === kind).length === count) backlog.add(kind);
      for (const run of runs) pool.start(run);
    } catch (error) {
      for (const [kind] of open) backlog.add(kind);
      throw error;
    }
  }

  function expectWork(): void {
    for (const kind of Object.keys(pool.caps)) backlog.add(kind as QueuedKind);
    alarm.wake();
  }

  const alarm = new Alarm(claim, { clock, onError: (err) => log.error({ err }, "Queued runs could not be started") });
  pool.onRoom = () => alarm.wake();
  bus.listen((signal) => signal.type === "run" && signal.run.status === "queued" && expectWork(), stopping);
  expectWork();
  return alarm;
}
