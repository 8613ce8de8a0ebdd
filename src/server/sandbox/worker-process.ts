// The server's side of one worker process. The code that runs inside that process is in worker/.
import type { ChildProcess } from "node:child_process";
import { Attempt, replyToCall, type Stopping } from "./attempt";
import { FrameReader, MESSAGES_FD } from "./frames";
import {
  type Failure,
  type FromWorker,
  fromWorkerSchema,
  type Outcome,
  type ToWorker,
  type WorkerSetup,
} from "./protocol";
import { explainExit, spawnWorker } from "./spawn";
import { type PluginCode, PluginFailure, type Task } from "./task";

const BOOT_TIMEOUT_MS = 60_000;
/** How long a job has to end after it was told to stop. */
const STOP_GRACE_MS = 1000;
/**
 * If a job has not ended in time after it was told to stop, and its worker has been silent for this long, the worker
 * counts as blocked and is killed.
 */
const BLOCKED_AFTER_MS = 1500;
/** A worker that has been silent for this long is killed if it is delaying other tasks, even before any timeout. */
const MAX_BLOCKING_OTHERS_MS = 8000;
/**
 * Once a worker has lived this long, listeners that were isolated in it after a crash are no longer suspected of that
 * crash, and may be moved back to their usual worker.
 */
const STABLE_AFTER_MS = 10_000;
const MAX_ENDED_ATTEMPTS_KEPT = 50;
const MAX_STDERR_BYTES = 10 * 1024 * 1024;
const STDERR_TAIL_LENGTH = 16_000;

/**
 * These messages do not count as a sign that the worker is responsive. A plugin can send them from a busy loop, while
 * the worker's event loop is blocked.
 */
const SENT_WHILE_BLOCKED = new Set<FromWorker["type"]>(["log", "progress", "call"]);

type WorkerOptions = {
  group: string;
  isLongRunning: boolean;
  code: PluginCode;
  memoryMb: number;
  /** Called when an attempt ends, and when the process exits. */
  onCapacityFreed(): void;
  /** Called after the process exits, with the tasks that must be retried. `reason` and `planned` are as in `kill`. */
  onTasksInterrupted(tasks: Task[], reason: string, planned: boolean): void;
};

/**
 * The server's handle on one worker process and its attempts. If the process dies, this class decides which task is at
 * fault.
 */
export class WorkerProcess {
  readonly exited: Promise<void>;
  hasExited = false;
  /** How long the worker has been without a task. */
  idleMs = 0;
  readonly #child: ChildProcess;
  readonly #frames = new FrameReader();
  readonly #attempts = new Map<number, Attempt>();
  /** The callbacks of the attempts that ended most recently. Code that they left running may still need them. */
  readonly #endedAttempts = new Map<number, Pick<Task, "onLateError" | "saveSecrets">>();
  /** How many attempts the worker has been given in all, which is also the id of the latest. */
  #totalAttempts = 0;
  #ageMs = 0;
  /** The time since the last heartbeat, or since another message that shows that the worker is not blocked. */
  #silentMs = 0;
  #hasBooted = false;
  /**
   * Set if an ended job may have left code running. The worker then takes no new tasks, and is killed after its last
   * one.
   */
  #isDraining = false;
  #stderrTail = "";
  #stderrBytes = 0;
  /** Why the process was killed or has exited. The first cause is kept. */
  #exitCause?: { reason: string; planned: boolean };

  constructor(readonly options: WorkerOptions) {
    const { code, memoryMb } = options;
    this.#child = spawnWorker({ bundle: code.builtIn ? undefined : code.path, memoryMb });
    this.#child.stdio?.[MESSAGES_FD]?.on("data", (chunk: Buffer) => {
      for (const message of this.#parseMessages(chunk)) this.#receive(message);
    });
    this.#child.stderr?.on("data", (chunk: Buffer) => {
      this.#stderrTail = (this.#stderrTail + chunk).slice(-STDERR_TAIL_LENGTH);
      this.#stderrBytes += chunk.length;
      if (this.#stderrBytes > MAX_STDERR_BYTES) this.kill("The plugin was stopped for a flood of output.");
    });
    this.#child.on("error", (error) => this.kill(`A worker process could not be started: ${error.message}`));
    this.exited = new Promise((resolve) => {
      this.#child.on("close", (code, signal) => {
        this.#onExit(explainExit({ code, signal, stderr: this.#stderrTail, memoryMb }));
        resolve();
      });
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get taskCount(): number {
    return this.#attempts.size;
  }

  get isExiting(): boolean {
    return this.#exitCause !== undefined;
  }

  get canTakeTasks(): boolean {
    return !this.hasExited && !this.#isDraining && !this.isExiting;
  }

  /**
   * Whether the worker may be killed to make room, so that its listeners restart in their usual worker. It must be
   * older than `STABLE_AFTER_MS`, hold only listeners, and be either isolated after a crash or draining. Listeners
   * never end by themselves, so moving them is the only way to free such a worker.
   */
  get canMoveListeners(): boolean {
    const isMovable = ({ task }: Attempt): boolean =>
      task.type === "listen" && (this.#isDraining || task.group !== task.defaultGroup);
    return this.#ageMs > STABLE_AFTER_MS && [...this.#attempts.values()].every(isMovable);
  }

  /** Starts an attempt at the task, by sending its job to the process. */
  assign(task: Task, setup: WorkerSetup): void {
    const attempt = new Attempt(++this.#totalAttempts, task, (message) => this.#send(message));
    this.#attempts.set(attempt.id, attempt);
    this.idleMs = 0;
    this.#send({ type: "job", id: attempt.id, path: task.code.path, job: task.job(), setup });
  }

  cancel(task: Task, failure: Failure): void {
    for (const attempt of this.#attempts.values()) {
      if (attempt.task === task) attempt.stop(failure);
    }
  }

  /** Kills the process. `planned` means that none of its tasks is at fault, so they are retried without isolation. */
  kill(reason: string, { planned = false } = {}): void {
    this.#exitCause ??= { reason, planned };
    this.#child.kill("SIGKILL");
  }

  /** Advances the timers of the worker and its attempts by `ms`, and acts on any that have run out. */
  tick(ms: number): void {
    if (this.isExiting) return;
    this.#silentMs += ms;
    this.#ageMs += ms;
    if (!this.taskCount) this.idleMs += ms;
    for (const attempt of this.#attempts.values()) {
      attempt.tick(ms, this.#hasBooted ? this.#silentMs : 0);
      if (attempt.stopping && attempt.stopping.elapsedMs >= STOP_GRACE_MS) this.#forceStop(attempt, attempt.stopping);
    }

    const isDelayingOthers = this.taskCount > 1 || [...this.#attempts.values()].some((attempt) => !attempt.hasStarted);
    if (!this.#hasBooted && this.#silentMs > BOOT_TIMEOUT_MS) {
      this.kill("A worker process did not start in time.");
    } else if (this.#hasBooted && isDelayingOthers && this.#silentMs > MAX_BLOCKING_OTHERS_MS) {
      this.kill("The plugin blocked its worker, as a busy loop does.");
    }
  }

  /**
   * Ends an attempt whose job was told to stop and did not. If the worker is blocked, it is killed at once. If it still
   * responds, it takes no new tasks, and is killed once its other tasks have ended.
   */
  #forceStop(attempt: Attempt, { failure, timedOut }: Stopping): void {
    // The threshold is lowered for a very short timeout. Otherwise even a worker that was blocked from the start of the
    // job might not have been silent for `BLOCKED_AFTER_MS` yet.
    const halfTimeoutMs = attempt.task.timeoutSeconds * 500;
    const isResponsive = this.#silentMs < Math.min(BLOCKED_AFTER_MS, STOP_GRACE_MS + halfTimeoutMs);
    if (isResponsive) this.#endAttempt(attempt, { ...failure, crashed: timedOut }, { mayStillRun: true });
    else this.kill(`${failure.message} It was blocking its worker, as a busy loop does.`);
  }

  #send(message: ToWorker): void {
    // The callback swallows a write error. That happens only when the process is exiting, which `#onExit` handles.
    if (this.#child.connected) this.#child.send(message, () => {});
  }

  /** Returns the messages that this chunk completes. A worker that sends anything invalid is killed. */
  #parseMessages(chunk: Buffer): FromWorker[] {
    try {
      return this.#frames.read(chunk).map((message) => fromWorkerSchema.parse(message));
    } catch {
      this.#child.stdio[MESSAGES_FD]?.destroy();
      this.kill("The plugin's worker sent an invalid message.");
      return [];
    }
  }

  #receive(message: FromWorker): void {
    if (!SENT_WHILE_BLOCKED.has(message.type)) {
      this.#silentMs = 0;
      this.#hasBooted = true;
    }
    if (message.type === "heartbeat") return;
    if (message.type === "uncaught") {
      this.#onUncaughtError(message.message, message.id);
      return;
    }

    const attempt = this.#attempts.get(message.id);
    if (!attempt) {
      this.#receiveAfterEnd(message);
    } else if (message.type === "done") {
      this.#endAttempt(attempt, attempt.stopping?.failure ?? { outcome: message.outcome });
    } else if (message.type === "failed") {
      this.#endAttempt(attempt, attempt.stopping?.failure ?? message.failure, { mayStillRun: message.failure.crashed });
    } else {
      attempt.receive(message);
    }
  }

  /**
   * Handles an error from outside any running job. If it came from the ended attempt `attemptId`, the worker is killed
   * once its other tasks have ended. If its source is unknown, the worker is killed at once, as a crash.
   */
  #onUncaughtError(message: string, attemptId?: number): void {
    if (attemptId === undefined) {
      this.kill(message);
      return;
    }
    const ended = this.#endedAttempts.get(attemptId);
    ended?.onLateError?.(message);
    // Only an attempt's first late error is reported.
    delete ended?.onLateError;
    this.#drain();
  }

  /** Handles a message for an attempt that has ended. A changed secret is still stored, and the rest is ignored. */
  #receiveAfterEnd(message: FromWorker): void {
    if (message.type !== "call" || message.call.method !== "saveSecrets") return;
    const patch = message.call.input;
    const ended = this.#endedAttempts.get(message.id);
    const saveSecrets = (): Promise<void> | undefined => {
      if (!ended) throw new Error("updateConfig was called long after the run had ended, and stored nothing.");
      return ended.saveSecrets?.(patch);
    };
    void replyToCall((reply) => this.#send(reply), message.callId, saveSecrets);
  }

  /** Ends an attempt and settles its task. `mayStillRun` means that the plugin's code may not have stopped. */
  #endAttempt(attempt: Attempt, result: Failure | { outcome: Outcome }, { mayStillRun = false } = {}): void {
    const { id, task } = attempt;
    this.#attempts.delete(id);
    const onLateError = "outcome" in result ? task.onLateError : undefined;
    this.#endedAttempts.set(id, { onLateError, saveSecrets: task.saveSecrets });
    const [oldestId = id] = this.#endedAttempts.keys();
    if (this.#endedAttempts.size > MAX_ENDED_ATTEMPTS_KEPT) this.#endedAttempts.delete(oldestId);

    void attempt.close().then(() => {
      if ("outcome" in result) task.resolve(result.outcome);
      else task.reject(new PluginFailure(result));
    });
    if (mayStillRun || this.#isDraining) this.#drain();
    this.options.onCapacityFreed();
  }

  #drain(): void {
    this.#isDraining = true;
    if (!this.taskCount) this.kill("The worker was replaced with a fresh one.", { planned: true });
  }

  /**
   * Whether a crash can be blamed on the worker's only attempt. It can if the worker has never had another. Otherwise
   * the plugin must be a third-party one, and the attempt must have started.
   */
  #isSoleAttemptAtFault(): boolean {
    if (this.taskCount !== 1) return false;
    if (this.#totalAttempts === 1) return true;
    // Built-in plugins share a worker, so code that another plugin left running may have crashed it.
    if (this.options.code.builtIn) return false;
    return [...this.#attempts.values()].every((attempt) => attempt.hasStarted);
  }

  /** Fails the attempts that were being stopped or that caused the exit, and passes the rest back to be retried. */
  #onExit(exitReason: string): void {
    this.hasExited = true;
    this.#exitCause ??= { reason: exitReason, planned: false };
    const { reason, planned } = this.#exitCause;
    const isAtFault = !planned && this.#isSoleAttemptAtFault();
    for (const attempt of this.#attempts.values()) {
      const { stopping } = attempt;
      // An attempt that was being stopped ends with the failure that it was stopped for. The exception is a timeout
      // followed by a crash, since another task may have blocked the worker. That attempt fails only if it is at fault.
      if (stopping && (planned || !stopping.timedOut)) this.#endAttempt(attempt, stopping.failure);
      else if (isAtFault) this.#endAttempt(attempt, { message: reason, crashed: true });
    }

    const interrupted = [...this.#attempts.values()];
    const tasks = interrupted.map(({ task }) => task);
    this.#attempts.clear();
    const closing = interrupted.map((attempt) => attempt.close());
    void Promise.all(closing).then(() => this.options.onTasksInterrupted(tasks, reason, planned));
    this.options.onCapacityFreed();
  }
}
