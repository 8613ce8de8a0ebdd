import type { QueuedKind, RunKind } from "../../model/run-kind";
import type { StartedRun } from "../../store";
import type { EngineContext } from "../context";
import { executeRun } from "./execute";

/** Background runs and listeners last long, so they have their own slots and never crowd out scheduled runs. */
const LONG_RUN_LIMITS = { background: 16, listen: 500 };
/**
 * A run that is only waiting releases its slot, but stays in the pool. This caps the total: with 4 slots for a kind of
 * run, the pool holds at most 4 × 16 such runs.
 */
const WAITING_RUNS_FACTOR = 16;

type ActiveRun = { kind: RunKind; cancellation: AbortController; done: Promise<unknown>; hasReleasedSlot?: boolean };

/** Executes runs on this node, and limits how many go at once. One of the queues in queues.ts fills it. */
export class Pool {
  /** The number of slots for each kind of run. */
  readonly limits: Record<QueuedKind, number>;
  /** The queue sets this, to learn when it may be able to start another run. */
  onSlotFreed?: () => void;
  /** The runs in the pool, by run id. */
  readonly #active = new Map<number, ActiveRun>();
  /** By provider id: resolves when the provider's latest run has ended. */
  readonly #latestRunDone = new Map<number, Promise<unknown>>();

  constructor(
    private readonly context: EngineContext,
    private readonly options: { concurrency: number; stopping: AbortSignal },
  ) {
    this.limits = { scheduled: options.concurrency, ...LONG_RUN_LIMITS };
    context.bus.listen((event) => {
      if (event.type === "run" && event.run.status === "cancelled") this.cancel(event.run.id);
    }, options.stopping);
  }

  has(runId: number): boolean {
    return this.#active.has(runId);
  }

  cancel(runId: number): void {
    this.#active.get(runId)?.cancellation.abort();
  }

  freeSlots(kind: QueuedKind): number {
    const active = [...this.#active.values()].filter((run) => run.kind === kind);
    const holdingSlots = active.filter((run) => !run.hasReleasedSlot);
    const limit = this.limits[kind];
    return Math.min(limit - holdingSlots.length, limit * WAITING_RUNS_FACTOR - active.length);
  }

  start(run: StartedRun): void {
    const { stopping } = this.options;
    if (stopping.aborted || this.has(run.id)) return;
    const providerId = run.provider.id;
    const cancellation = new AbortController();
    const releaseSlot = (): void => {
      active.hasReleasedSlot = true;
      this.onSlotFreed?.();
    };
    // Two runs of a provider must never overlap, and a cancelled one may still be stopping, so this one waits for it.
    const previousRun = this.#latestRunDone.get(providerId);
    const execution = { run, releaseSlot, cancelled: cancellation.signal, stopping };
    const done: Promise<unknown> = Promise.resolve(previousRun)
      .then(() => executeRun(this.context, { ...execution, waitedForPreviousRun: Boolean(previousRun) }))
      .finally(() => {
        this.#active.delete(run.id);
        if (this.#latestRunDone.get(providerId) === done) this.#latestRunDone.delete(providerId);
        this.onSlotFreed?.();
      });
    const active: ActiveRun = { kind: run.kind, cancellation, done };
    this.#active.set(run.id, active);
    this.#latestRunDone.set(providerId, done);
  }

  /**
   * Stops the plugins of all runs. Call it after `stopping` is aborted: the runs then stay unfinished in the store, so
   * that another node, or this one after a restart, can take them over.
   */
  async stop(): Promise<void> {
    for (const { cancellation } of this.#active.values()) cancellation.abort();
    await Promise.all([...this.#active.values()].map(({ done }) => done));
  }
}
