import { RetryLater } from "@/core";
import { messageOf } from "../model/errors";
import type { ReleasePermit } from "../net/sites";
import type { Failure, FromWorker, ToWorker, WorkerCall } from "./protocol";
import { addWaitingTime, type Task } from "./task";

/** The messages that a worker sends while a job is running. `WorkerProcess` handles the others. */
type AttemptMessage = Extract<FromWorker, { type: "call" | "release" | "progress" | "log" | "started" }>;

/** The state of an attempt that has been told to stop. */
export type Stopping = {
  /** The failure that the task will end with. */
  failure: Failure;
  timedOut: boolean;
  /** The time since it was told to stop. */
  elapsedMs: number;
};

/** Runs `handle`, and sends its result or its error to the worker as the reply to a call. */
export async function replyToCall(
  send: (message: ToWorker) => void,
  callId: number,
  handle: () => unknown,
): Promise<void> {
  try {
    send({ type: "reply", callId, result: await handle() });
  } catch (error) {
    const retryAfterSeconds = error instanceof RetryLater ? error.seconds : undefined;
    send({ type: "reply", callId, failure: { message: messageOf(error), retryAfterSeconds } });
  }
}

function timeoutMessage({ type, timeoutSeconds }: Task): string {
  if (type === "listen") return `The plugin timed out: it did not respond for ${timeoutSeconds} s.`;
  if (type === "background") return `The plugin timed out: it gave no sign of life for ${timeoutSeconds} s.`;
  return `The plugin timed out: it did not finish within ${timeoutSeconds} s.`;
}

/**
 * One try at a task in one worker process, as the server sees it. It passes the plugin's calls to the task's callbacks,
 * and enforces the timeout. Its counterpart inside the worker is `RunningJob`.
 */
export class Attempt {
  /** Whether the worker has reported that it began the job. */
  hasStarted = false;
  stopping?: Stopping;
  /** The site permits that the plugin holds, by the id of the call that asked for each. */
  readonly #permits = new Map<number, ReleasePermit>();
  /** The writes that the plugin has started and that are not stored yet: emitted batches, and changed secrets. */
  readonly #pendingWrites = new Set<Promise<unknown>>();
  readonly #stopWatchingShared?: () => void;
  /** The time that counts towards the timeout. */
  #usedMs = 0;
  #pendingPermitCount = 0;
  #isClosed = false;

  constructor(
    readonly id: number,
    readonly task: Task,
    private readonly send: (message: ToWorker) => void,
  ) {
    this.#stopWatchingShared = task.watchShared?.(() => send({ type: "stale", id }));
  }

  receive(message: AttemptMessage): void {
    // A background run times out only when it is inactive, so each message restarts its clock, except a permit's
    // release.
    if (this.task.type === "background" && message.type !== "release") this.#usedMs = 0;

    switch (message.type) {
      case "started":
        this.hasStarted = true;
        this.task.onStarted?.();
        break;
      case "log":
        this.task.log?.(message.level, message.message);
        break;
      case "progress":
        this.task.onProgress?.(message.progress);
        break;
      case "call":
        void replyToCall(this.send, message.callId, () => this.#handleCall(message.callId, message.call));
        break;
      case "release":
        this.#permits.get(message.callId)?.(message.pauseSeconds);
        this.#permits.delete(message.callId);
        break;
    }
  }

  /**
   * Advances the attempt's timers by `ms`, and stops it if it has timed out. Time is counted in ticks and not read from
   * a clock, so that a plugin does not time out because the machine was suspended or the server was busy.
   */
  tick(ms: number, workerSilentMs: number): void {
    if (this.stopping) {
      this.stopping.elapsedMs += ms;
      return;
    }
    // Two kinds of waiting do not count towards the timeout: waiting for a site's permit while holding none, and a
    // long-running task's waiting for its writes to be stored.
    const isWaitingForPermit = this.#pendingPermitCount > 0 && !this.#permits.size;
    const isWaitingForStore = this.task.isLongRunning && this.#pendingWrites.size > 0;
    if (isWaitingForPermit) addWaitingTime(this.task, ms);
    else if (this.hasStarted && !isWaitingForStore) this.#usedMs += ms;

    const countedMs = this.task.type === "listen" ? workerSilentMs : this.#usedMs;
    if (countedMs <= this.task.timeoutSeconds * 1000) return;
    this.stop({ message: timeoutMessage(this.task) }, { timedOut: true });
  }

  /** Tells the worker to abort the job. The task will end with `failure`, whatever the plugin returns. */
  stop(failure: Failure, { timedOut = false } = {}): void {
    this.stopping ??= { failure, timedOut, elapsedMs: 0 };
    this.send({ type: "abort", id: this.id, reason: failure.message });
  }

  /** Releases the attempt's permits. Resolves once its writes have settled, so that a retry sees the stored state. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#stopWatchingShared?.();
    for (const release of this.#permits.values()) release();
    this.#permits.clear();
    await Promise.allSettled(this.#pendingWrites);
  }

  async #handleCall(callId: number, call: WorkerCall): Promise<unknown> {
    // A changed secret is stored even while stopping: a rotated token that is lost cannot be fetched again.
    if (call.method === "saveSecrets") return this.#trackWrite(this.task.saveSecrets?.(call.input));
    if (this.stopping) throw new Error(this.stopping.failure.message);

    switch (call.method) {
      case "emit":
        return this.#trackWrite(this.task.emit?.(call.input));
      case "readShared":
        return this.task.readShared?.();
      case "knownKeys":
        return (await this.task.knownKeys?.(call.input)) ?? [];
      case "permit":
        return this.#acquirePermit(callId, call.input);
    }
  }

  #trackWrite(write?: Promise<void>): Promise<void> {
    const pending = Promise.resolve(write);
    this.#pendingWrites.add(pending);
    return pending.finally(() => this.#pendingWrites.delete(pending));
  }

  async #acquirePermit(callId: number, host: string): Promise<void> {
    this.#pendingPermitCount++;
    const release = await Promise.resolve(this.task.acquirePermit?.(host)).finally(() => this.#pendingPermitCount--);
    if (this.#isClosed) release?.();
    else if (release) this.#permits.set(callId, release);
  }
}
