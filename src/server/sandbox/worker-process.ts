import type { ChildProcess } from "node:child_process";
import { Attempt, reply } from "./attempt";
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

/** How long a task that was told to stop has to wind up. */
const GRACE_MS = 1000;
const BLOCKED_MS = 1500;
/** A worker that is blocked for this long is given up, if others are waiting in it. */
const HOLDING_UP_MS = 8000;
const STEADY_MS = 10_000;
const REMEMBERED_TASKS = 50;
const START_MS = 60_000;
const MAX_STDERR_BYTES = 10 * 1024 * 1024;
/** A busy loop can send these too, so they do not show that the worker is still serving its other tasks. */
const SENT_WHILE_BLOCKED = new Set<FromWorker["type"]>(["log", "progress", "call"]);

export type WorkerEvents = {
  /** A task has left, or the process has ended. */
  vacated(): void;
  /** The worker died under these tasks. With `suspects`, any one of them may have been the cause. */
  displaced(tasks: Task[], suspects: boolean, reason: string): void;
};

type WorkerOptions = { group: string; long: boolean; code: PluginCode; memoryMb: number; events: WorkerEvents };

/** One child process and the tasks in it. It decides who is to blame when it dies. */
export class WorkerProcess {
  readonly exited: Promise<void>;
  idleMs = 0;
  alive = true;
  readonly #child: ChildProcess;
  readonly #frames = new FrameReader();
  readonly #attempts = new Map<number, Attempt>();
  /** For each of the last tasks to end: who hears of a fault or stores a secret that comes from what it left running. */
  readonly #ended = new Map<number, Pick<Task, "lateFault" | "saveSecrets">>();
  #ageMs = 0;
  #served = 0;
  #silentMs = 0;
  #booted = false;
  /** Something may be left running in it, so it takes no more tasks and ends after its last. */
  #retired = false;
  #stderr = { tail: "", bytes: 0 };
  #death?: { reason: string; innocent: boolean };

  constructor(readonly options: WorkerOptions) {
    const { code, memoryMb } = options;
    this.#child = spawnWorker({ bundle: code.builtIn ? undefined : code.path, memoryMb });
    this.#child.stdio?.[MESSAGES_FD]?.on("data", (piece: Buffer) => {
      for (const message of this.#messagesIn(piece)) this.#receive(message);
    });
    this.#child.stderr?.on("data", (chunk: Buffer) => {
      this.#stderr = { tail: (this.#stderr.tail + chunk).slice(-16_000), bytes: this.#stderr.bytes + chunk.length };
      if (this.#stderr.bytes > MAX_STDERR_BYTES) this.kill("The plugin was stopped for a flood of output.");
    });
    this.#child.on("error", (error) => this.kill(`A worker process could not be started: ${error.message}`));
    this.exited = new Promise((resolve) => {
      this.#child.on("close", (code, signal) => {
        this.#bury(explainExit({ code, signal, stderr: this.#stderr.tail, memoryMb }));
        resolve();
      });
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get load(): number {
    return this.#attempts.size;
  }

  get takesTasks(): boolean {
    return this.alive && !this.#retired && !this.#death;
  }

  /** It holds only listeners that were kept apart and have done no harm since. They never end, so they must be moved. */
  get canRegroup(): boolean {
    const isApart = ({ task }: Attempt): boolean =>
      task.type === "listen" && (this.#retired || task.group !== task.home);
    return this.#ageMs > STEADY_MS && [...this.#attempts.values()].every(isApart);
  }

  get dying(): boolean {
    return this.#death !== undefined;
  }

  assign(task: Task, setup: WorkerSetup): void {
    const attempt = new Attempt(++this.#served, task, (message) => this.#send(message));
    this.#attempts.set(attempt.id, attempt);
    this.idleMs = 0;
    this.#send({ type: "job", id: attempt.id, path: task.code.path, job: task.job(), setup });
  }

  cancel(task: Task, failure: Failure): void {
    for (const attempt of this.#attempts.values()) if (attempt.task === task) attempt.stop(failure);
  }

  /** With `innocent`, the tasks in it are not the cause, and simply start over elsewhere. */
  kill(reason: string, { innocent = false } = {}): void {
    this.#death ??= { reason, innocent };
    this.#child.kill("SIGKILL");
  }

  tick(ms: number): void {
    if (this.#death) return;
    this.#silentMs += ms;
    this.#ageMs += ms;
    if (!this.load) this.idleMs += ms;
    for (const attempt of this.#attempts.values()) {
      attempt.tick(ms, this.#booted ? this.#silentMs : 0);
      if (attempt.stopping && attempt.stopping.sinceMs >= GRACE_MS) this.#abandon(attempt, attempt.stopping);
    }
    const holdsUpOthers = this.load > 1 || [...this.#attempts.values()].some((attempt) => !attempt.started);
    if (!this.#booted && this.#silentMs > START_MS) this.kill("A worker process did not start in time.");
    else if (this.#booted && holdsUpOthers && this.#silentMs > HOLDING_UP_MS)
      this.kill("The plugin blocked its worker, as a busy loop does.");
  }

  /** For a task that did not stop when told to. */
  #abandon(attempt: Attempt, { failure, timedOut }: NonNullable<Attempt["stopping"]>): void {
    if (this.#silentMs < Math.min(BLOCKED_MS, GRACE_MS + attempt.task.timeoutSeconds * 500))
      this.#end(attempt, { ...failure, crashed: timedOut }, true);
    else this.kill(`${failure.message} It was blocking its worker, as a busy loop does.`);
  }

  #send(message: ToWorker): void {
    if (this.#child.connected) this.#child.send(message, () => {});
  }

  #messagesIn(piece: Buffer): FromWorker[] {
    try {
      return this.#frames.read(piece).map((message) => fromWorkerSchema.parse(message));
    } catch {
      this.#child.stdio[MESSAGES_FD]?.destroy();
      this.kill("The plugin's worker sent a message that makes no sense.");
      return [];
    }
  }

  #receive(message: FromWorker): void {
    if (!SENT_WHILE_BLOCKED.has(message.type)) [this.#silentMs, this.#booted] = [0, true];
    if (message.type === "beat") return;
    if (message.type === "stray") {
      if (message.id === undefined) this.kill(message.message);
      else {
        const ended = this.#ended.get(message.id);
        ended?.lateFault?.(message.message);
        delete ended?.lateFault;
        this.#retire();
      }
      return;
    }
    const attempt = this.#attempts.get(message.id);
    if (!attempt) this.#receiveLate(message);
    else if (message.type === "done") this.#end(attempt, attempt.stopping?.failure ?? { outcome: message.outcome });
    else if (message.type === "failed")
      this.#end(attempt, attempt.stopping?.failure ?? message.failure, message.failure.crashed);
    else attempt.receive(message);
  }

  /** Of all that a task sends after its end, only a changed secret is still wanted. */
  #receiveLate(message: FromWorker): void {
    if (message.type !== "call" || message.call.method !== "saveSecrets") return;
    const patch = message.call.input;
    const ended = this.#ended.get(message.id);
    void reply(
      (answer) => this.#send(answer),
      message.callId,
      () => {
        if (!ended) throw new Error("updateConfig was called long after the run had ended, and stored nothing.");
        return ended.saveSecrets?.(patch);
      },
    );
  }

  #end(attempt: Attempt, result: Failure | { outcome: Outcome }, leftRunning = false): void {
    this.#attempts.delete(attempt.id);
    const { task } = attempt;
    const lateFault = "outcome" in result ? task.lateFault : undefined;
    this.#ended.set(attempt.id, { lateFault, saveSecrets: task.saveSecrets });
    const [oldest = attempt.id] = this.#ended.keys();
    if (this.#ended.size > REMEMBERED_TASKS) this.#ended.delete(oldest);
    void attempt
      .close()
      .then(() => ("outcome" in result ? task.resolve(result.outcome) : task.reject(new PluginFailure(result))));
    if (leftRunning || this.#retired) this.#retire();
    this.options.events.vacated();
  }

  #retire(): void {
    this.#retired = true;
    if (!this.load) this.kill("Its worker was replaced.", { innocent: true });
  }

  #bury(exitReason: string): void {
    this.alive = false;
    this.#death ??= { reason: exitReason, innocent: false };
    const { reason, innocent } = this.#death;
    const [first] = this.#attempts.values();
    // In a shared worker, even a lone task may have been struck by what another plugin left behind.
    const isCulprit =
      !innocent && this.load === 1 && (this.#served === 1 || (!this.options.code.builtIn && first?.started));
    for (const attempt of this.#attempts.values()) {
      if (attempt.stopping && (innocent || !attempt.stopping.timedOut)) this.#end(attempt, attempt.stopping.failure);
      else if (isCulprit) this.#end(attempt, { message: reason, crashed: true });
    }
    const survivors = [...this.#attempts.values()];
    this.#attempts.clear();
    void Promise.all(survivors.map((attempt) => attempt.close())).then(() => {
      this.options.events.displaced(
        survivors.map(({ task }) => task),
        !innocent,
        reason,
      );
    });
    this.options.events.vacated();
  }
}
