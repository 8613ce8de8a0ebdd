import type { QueuedKind, RunKind } from "../../model/run-kind";
import type { StartedRun } from "../../store";
import { Alarm } from "../alarm";
import type { Parts } from "../parts";
import { executeRun } from "./execute";

/** Background runs and listeners have caps of their own, so that they never starve the scheduled ones. */
const LONG_CAPS = { background: 16, listen: 500 };
const WITH_STALLED = 16;

type Active = { kind: RunKind; cancel: AbortController; done: Promise<unknown>; stalled?: boolean };

/** Serves queued runs first come, first served, a bounded number at a time. */
export class Pool {
  readonly #active = new Map<number, Active>();
  readonly #lastOf = new Map<number, Promise<unknown>>();
  readonly #caps: Record<QueuedKind, number>;
  /** The kinds that may have runs waiting. It spares a transaction each time that a run ends. */
  readonly #backlog = new Set<QueuedKind>();
  readonly #alarm: Alarm;

  constructor(
    private readonly parts: Parts,
    private readonly options: { concurrency: number; stopping: AbortSignal },
  ) {
    this.#caps = { scheduled: options.concurrency, ...LONG_CAPS };
    this.#alarm = new Alarm(() => this.#claim(), {
      clock: parts.clock,
      onError: (err) => parts.log.error({ err }, "Queued runs could not be started"),
    });
    parts.bus.listen((signal) => {
      if (signal.type !== "run") return;
      if (signal.run.status === "cancelled") this.#active.get(signal.run.id)?.cancel.abort();
      if (signal.run.status === "queued") this.#expectWork();
    });
    this.#expectWork();
  }

  async stop(): Promise<void> {
    await this.#alarm.stop();
    await Promise.all([...this.#active.values()].map(({ done }) => done));
  }

  #expectWork(): void {
    for (const kind of Object.keys(this.#caps)) this.#backlog.add(kind as QueuedKind);
    this.#alarm.wake();
  }

  /** A run that is only waiting, for a worker or for a site that hangs, gives its slot up, within a wider bound. */
  #roomFor(kind: QueuedKind): number {
    const active = [...this.#active.values()].filter((run) => run.kind === kind);
    const working = active.filter((run) => !run.stalled);
    return Math.min(this.#caps[kind] - working.length, this.#caps[kind] * WITH_STALLED - active.length);
  }

  async #claim(): Promise<undefined> {
    const open = [...this.#backlog]
      .map((kind) => [kind, this.#roomFor(kind)] as const)
      .filter(([, count]) => count > 0);
    if (!open.length) return;

    for (const [kind] of open) this.#backlog.delete(kind);
    try {
      const runs = await this.parts.store.write.claimRuns(Object.fromEntries(open));
      for (const [kind, count] of open)
        if (runs.filter((run) => run.kind === kind).length === count) this.#backlog.add(kind);
      for (const run of runs) this.#start(run);
    } catch (error) {
      for (const [kind] of open) this.#backlog.add(kind);
      throw error;
    }
  }

  #start(run: StartedRun): void {
    const cancel = new AbortController();
    // A cancelled run may still be winding up, and a provider never overlaps itself.
    const earlier = this.#lastOf.get(run.provider.id);
    const stalled = (): void => {
      active.stalled = true;
      this.#alarm.wake();
    };
    const done: Promise<unknown> = Promise.resolve(earlier)
      .then(() => executeRun(this.parts, { run, stalled, cancelled: cancel.signal, stopping: this.options.stopping }))
      .finally(() => {
        this.#active.delete(run.id);
        if (this.#lastOf.get(run.provider.id) === done) this.#lastOf.delete(run.provider.id);
        this.#alarm.wake();
      });
    const active: Active = { kind: run.kind, cancel, done };
    this.#active.set(run.id, active);
    this.#lastOf.set(run.provider.id, done);
  }
}
