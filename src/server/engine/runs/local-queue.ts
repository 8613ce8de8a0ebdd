import { setImmediate as nextTurn } from "node:timers/promises";
import type { QueuedKind } from "../../model/run-kind";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import type { Pool } from "./pool";

const RETRY_MS = 2000;

/** `mayWait` spares a transaction each time that a run ends. `promised` is the room that claims under way will fill. */
type Line = { kind: QueuedKind; mayWait: boolean; promised: number };

/** The queue of one machine: it fills the pool from the runs table, first come, first served. */
export function startLocalQueue(
  { store, bus, clock, log }: EngineContext,
  pool: Pool,
  stopping: AbortSignal,
): CoalescingTask {
  const kinds = Object.keys(pool.caps) as QueuedKind[];
  const lines = kinds.map((kind): Line => ({ kind, mayWait: true, promised: 0 }));
  let announced = 0;
  const onError = (err: unknown): void => log.error({ err }, "Queued runs could not be started");

  async function claim(line: Line, count: number): Promise<void> {
    const heard = announced;
    line.promised += count;
    try {
      const runs = await store.write.claimRuns({ kind: line.kind, count });
      if (runs.length < count && heard === announced) line.mayWait = false;
      for (const run of runs) pool.start(run);
      alarm.wake();
    } catch (error) {
      if (!stopping.aborted) onError(error);
      alarm.wakeBy(clock.now().getTime() + RETRY_MS);
    } finally {
      line.promised -= count;
    }
  }

  /** It waits for no earlier claim, so each shares a commit with the ends that made its room. */
  async function fill(): Promise<undefined> {
    await nextTurn();
    for (const line of lines.filter(({ mayWait }) => mayWait)) {
      const count = pool.roomFor(line.kind) - line.promised;
      if (count > 0) void claim(line, count);
    }
  }

  function expectWork(): void {
    announced++;
    for (const line of lines) line.mayWait = true;
    alarm.wake();
  }

  const alarm = new CoalescingTask(fill, { clock, onError });
  pool.onRoom = () => alarm.wake();
  bus.listen((signal) => signal.type === "run" && signal.run.status === "queued" && expectWork(), stopping);
  expectWork();
  return alarm;
}
