import type { QueuedKind, RunKind } from "../../model/run-kind";
import type { StartedRun } from "../../store";
import type { EngineContext } from "../context";
import { executeRun } from "./execute";

/** Background runs and listeners have caps of their own, so that they never starve the scheduled ones. */
const LONG_CAPS = { background: 16, listen: 500 };
/** Runs that only wait give their slots up, within a wider bound. */
const WITH_WAITING = 16;

type Active = { kind: RunKind; cancel: AbortController; done: Promise<unknown>; waiting?: boolean };

/** The runs under way on this node, a bounded number of them. A queue fills it. */
export class Pool {
  readonly caps: Record<QueuedKind, number>;
  /** Called whenever there may be more room. */
  onRoom?: () => void;
  readonly #active = new Map<number, Active>();
  readonly #lastOf = new Map<number, Promise<unknown>>();

  constructor(
    private readonly context: EngineContext,
    private readonly options: { concurrency: number; stopping: AbortSignal },
  ) {
    this.caps = { scheduled: options.concurrency, ...LONG_CAPS };
    context.bus.listen((signal) => {
      if (signal.type === "run" && signal.run.status === "cancelled") this.cancel(signal.run.id);
    }, options.stopping);
  }

  has(runId: number): boolean {
    return this.#active.has(runId);
  }

  cancel(runId: number): void {
    this.#active.get(runId)?.cancel.abort();
  }

  roomFor(kind: QueuedKind): number {
    const active = [...this.#active.values()].filter((run) => run.kind === kind);
    const cap = this.caps[kind];
    return Math.min(cap - active.filter((run) => !run.waiting).length, cap * WITH_WAITING - active.length);
  }

  start(run: StartedRun): void {
    const { stopping } = this.options;
    if (stopping.aborted || this.has(run.id)) return;
    const cancel = new AbortController();
    // A cancelled run may still be winding up, and a provider never overlaps itself.
    const earlier = this.#lastOf.get(run.provider.id);
    const releaseSlot = (): void => {
      active.waiting = true;
      this.onRoom?.();
    };
    const done: Promise<unknown> = Promise.resolve(earlier)
      .then(() =>
        executeRun(this.context, {
          run,
          releaseSlot,
          cancelled: cancel.signal,
          stopping,
          followsAnother: Boolean(earlier),
        }),
      )
      .finally(() => {
        this.#active.delete(run.id);
        if (this.#lastOf.get(run.provider.id) === done) this.#lastOf.delete(run.provider.id);
        this.onRoom?.();
      });
    const active: Active = { kind: run.kind, cancel, done };
    this.#active.set(run.id, active);
    this.#lastOf.set(run.provider.id, done);
  }

  /** After `stopping`: ends the plugins, and leaves their runs open for whoever takes them over. */
  async stop(): Promise<void> {
    for (const { cancel } of this.#active.values()) cancel.abort();
    await Promise.all([...this.#active.values()].map(({ done }) => done));
  }
}
