// The sandbox's entry point. The engine calls `Supervisor.run`, and the work then passes through these files:
//
//   supervisor.ts       queues the task, and finds or starts a worker process for it
//   worker-process.ts   sends the job to that process, and receives its messages
//   worker/main.ts      inside the process: loads the plugin, and calls it
//   worker/collect.ts   runs a provider's code, which produces items
//   worker/batches.ts   validates and prepares the items, and sends them back in batches
//
// task.ts explains the words task, attempt and job.
import pidusage from "pidusage";
import { Reaper } from "../reaper";
import { networkPolicy, type Settings } from "../settings";
import type { Outcome, WorkerSetup } from "./protocol";
import { outOfMemoryMessage } from "./spawn";
import { addWaitingTime, PluginFailure, type Task, type TaskRequest } from "./task";
import { WorkerProcess } from "./worker-process";

const TICK_MS = 100;
const IDLE_TIMEOUT_MS = 10_000;
/** How often an idle worker's memory is measured. A busy worker is measured at every tick. */
const IDLE_MEMORY_CHECK_MS = 500;

/**
 * Tasks with the same group name share a worker. The built-in plugins have the groups "short built-in" and "long
 * built-in", which are recognised by this suffix.
 */
const BUILT_IN_SUFFIX = "built-in";
/**
 * Starts the name of a one-off group of tasks, such as "isolated 7", whose worker is killed once they have ended. Such
 * groups are for inspecting a plugin, and for retrying tasks after a crash.
 */
const ISOLATED_PREFIX = "isolated";
/**
 * When a worker crashes with several tasks in it, they are retried in up to this many separate workers. The splitting
 * repeats at each crash, until the task that causes it is alone.
 */
const ISOLATION_GROUPS = 4;

/**
 * After this many consecutive crashes, a third-party plugin must wait before it gets a new worker. Each further crash
 * doubles the wait.
 */
const CRASHES_BEFORE_BACK_OFF = 3;
const FIRST_BACK_OFF_MS = 500;
const MAX_BACK_OFF_MS = 30_000;

const SHUTTING_DOWN = "The app is shutting down.";
const CANCELLED = "The run was cancelled.";

type SupervisorOptions = { maxWorkers: number; memoryMb: number; setup: WorkerSetup };

function isBuiltInGroup(group: string): boolean {
  return group.endsWith(BUILT_IN_SUFFIX);
}

function backOffMsAfter(crashes: number): number {
  if (crashes < CRASHES_BEFORE_BACK_OFF) return 0;
  return Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** (crashes - CRASHES_BEFORE_BACK_OFF));
}

/** Runs plugin code in worker processes. It starts them on demand, and limits their number, time and memory. */
export class Supervisor {
  readonly #workers = new Set<WorkerProcess>();
  readonly #reaper = new Reaper();
  /** For each third-party bundle's path: its consecutive crashes, and how much of its back-off is left. */
  readonly #crashes = new Map<string, { count: number; backOffMs: number }>();
  /** The tasks that are waiting for a worker. */
  #queue: Task[] = [];
  #timer?: NodeJS.Timeout;
  #lastIsolatedGroup = 0;
  #isCheckingMemory = false;
  #stopped = false;

  constructor(private readonly options: SupervisorOptions) {}

  /** The number of worker processes. */
  get size(): number {
    return this.#workers.size;
  }

  get stopped(): boolean {
    return this.#stopped;
  }

  /** Runs a task in a worker, and returns its outcome. Whatever goes wrong there, it rejects with a `PluginFailure`. */
  async run(request: TaskRequest): Promise<Outcome> {
    const { code, signal } = request;
    const { type } = request.job();
    const isLongRunning = type === "background" || type === "listen";
    // The group decides which tasks share a worker. All built-in plugins share, and each third-party plugin is on its
    // own. In both cases, long-running tasks are kept in a separate worker from short ones.
    const sharedGroup = `${isLongRunning ? "long" : "short"} ${code.builtIn ? BUILT_IN_SUFFIX : code.path}`;
    const group = type === "inspect" ? this.#newIsolatedGroup() : sharedGroup;

    let cancel = (): void => {};
    try {
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        const task: Task = {
          ...request,
          type,
          isLongRunning,
          group,
          defaultGroup: group,
          waitedMs: 0,
          resolve,
          reject,
        };
        cancel = () => this.#cancel(task);
        signal?.addEventListener("abort", cancel);
        this.#enqueue([task]);
      });
      // A success resets the plugin's count of crashes, unless the task only validated settings, which does not run the
      // code that crashed.
      if (type !== "configure") this.#crashes.delete(code.path);
      return outcome;
    } catch (error) {
      if (error instanceof PluginFailure && error.failure.crashed && !code.builtIn) this.#recordCrash(code.path);
      throw error;
    } finally {
      signal?.removeEventListener("abort", cancel);
    }
  }

  /** Kills all workers and rejects all tasks. Resolves once the processes have exited. */
  async stop(): Promise<void> {
    this.#stopped = true;
    for (const worker of this.#workers) worker.kill(SHUTTING_DOWN, { planned: true });
    // Once the supervisor has stopped, enqueuing a task rejects it.
    this.#enqueue(this.#queue.splice(0));
    await Promise.all([...this.#workers].map((worker) => worker.exited));
  }

  #enqueue(tasks: Task[], { atFront = false } = {}): void {
    const accepted: Task[] = [];
    for (const task of tasks) {
      if (this.#stopped) task.reject(new PluginFailure({ message: SHUTTING_DOWN }));
      else if (task.signal?.aborted) task.reject(new PluginFailure({ message: CANCELLED }));
      else accepted.push(task);
    }
    this.#queue = atFront ? [...accepted, ...this.#queue] : [...this.#queue, ...accepted];
    this.#dispatch();
  }

  #cancel(task: Task): void {
    const failure = { message: CANCELLED };
    if (this.#queue.includes(task)) task.reject(new PluginFailure(failure));
    this.#queue = this.#queue.filter((other) => other !== task);
    for (const worker of this.#workers) worker.cancel(task, failure);
  }

  /** Assigns each queued task to a worker. A task for which there is no worker yet stays in the queue. */
  #dispatch(): void {
    for (const task of this.#queue.splice(0)) {
      const worker = this.#findOrStartWorker(task);
      if (worker) worker.assign(task, this.options.setup);
      else this.#queue.push(task);
    }
    this.#updateTimer();
  }

  #findOrStartWorker(task: Task): WorkerProcess | undefined {
    const existing = [...this.#workers].find((worker) => worker.options.group === task.group && worker.canTakeTasks);
    if (existing) return existing;
    // New settings may fix a plugin that keeps crashing, so validating them skips the back-off.
    if (task.type !== "configure" && this.#crashes.get(task.code.path)?.backOffMs) return undefined;

    const blocking = this.#workersAtLimit(task);
    if (!blocking) return this.#startWorker(task);
    this.#evictOneOf(blocking);
    return undefined;
  }

  /**
   * If a new worker for this task would exceed a limit, returns the workers that count towards that limit. Long-running
   * tasks may use only half of `maxWorkers`. The workers that built-in plugins share are exempt from both limits, so
   * that third-party plugins cannot crowd them out.
   */
  #workersAtLimit({ group, isLongRunning }: Task): WorkerProcess[] | undefined {
    if (isBuiltInGroup(group)) return undefined;
    const { maxWorkers } = this.options;
    const counted = [...this.#workers].filter((worker) => !isBuiltInGroup(worker.options.group));
    const longRunning = counted.filter((worker) => worker.options.isLongRunning);
    if (isLongRunning && longRunning.length >= Math.floor(maxWorkers / 2)) return longRunning;
    return counted.length >= maxWorkers ? counted : undefined;
  }

  /**
   * Makes room by killing one of these workers: an idle one, or else one whose listeners can move to another worker.
   * Does nothing if there is none, or if one of the workers is already exiting.
   */
  #evictOneOf(workers: WorkerProcess[]): void {
    if (workers.some((worker) => worker.isExiting)) return;
    const spare = workers.find((worker) => !worker.taskCount) ?? workers.find((worker) => worker.canMoveListeners);
    spare?.kill("The worker was stopped to make room for another.", { planned: true });
  }

  #startWorker({ group, isLongRunning, code }: Task): WorkerProcess {
    const memoryMb = this.options.memoryMb * (code.builtIn ? 2 : 1);
    const worker: WorkerProcess = new WorkerProcess({
      group,
      isLongRunning,
      code,
      memoryMb,
      onCapacityFreed: () => this.#onCapacityFreed(worker),
      onTasksInterrupted: (tasks, reason, planned) => this.#retry(tasks, reason, planned),
    });
    this.#workers.add(worker);
    this.#updateReaper();
    return worker;
  }

  #onCapacityFreed(worker: WorkerProcess): void {
    if (worker.hasExited && this.#workers.has(worker)) {
      this.#workers.delete(worker);
      this.#updateReaper();
    } else if (!worker.taskCount && worker.options.group.startsWith(ISOLATED_PREFIX)) {
      worker.kill("The worker had finished its tasks.", { planned: true });
    }
    this.#dispatch();
  }

  /**
   * Queues the tasks of a dead worker again. After a crash they are spread over several new workers, since any of them
   * may be the cause. After a planned kill they return to their usual workers.
   */
  #retry(tasks: Task[], reason: string, wasPlanned: boolean): void {
    const isolatedGroups = Array.from({ length: ISOLATION_GROUPS }, () => this.#newIsolatedGroup());
    const notice = `The worker process ended, so this run starts over in another one. The cause may lie in another run: ${reason}`;
    for (const [index, task] of tasks.entries()) {
      task.group = wasPlanned ? task.defaultGroup : (isolatedGroups[index % ISOLATION_GROUPS] as string);
      if (!this.#stopped) task.log?.("info", notice);
    }
    this.#enqueue(tasks, { atFront: true });
  }

  #newIsolatedGroup(): string {
    return `${ISOLATED_PREFIX} ${++this.#lastIsolatedGroup}`;
  }

  #recordCrash(path: string): void {
    const count = (this.#crashes.get(path)?.count ?? 0) + 1;
    this.#crashes.set(path, { count, backOffMs: backOffMsAfter(count) });
    this.#updateTimer();
  }

  #updateReaper(): void {
    this.#reaper.watch([...this.#workers].flatMap((worker) => worker.pid ?? []));
  }

  /** Runs the timer only while there is a worker to watch or a back-off to count down. */
  #updateTimer(): void {
    const hasWork = this.#workers.size > 0 || [...this.#crashes.values()].some(({ backOffMs }) => backOffMs);
    if (hasWork && !this.#stopped) {
      this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
    } else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  #tick(): void {
    for (const crashes of this.#crashes.values()) crashes.backOffMs = Math.max(0, crashes.backOffMs - TICK_MS);
    for (const task of this.#queue) addWaitingTime(task, TICK_MS);
    for (const worker of this.#workers) {
      worker.tick(TICK_MS);
      if (worker.idleMs > IDLE_TIMEOUT_MS) worker.kill("The worker was idle.", { planned: true });
    }
    this.#dispatch();
    if (!this.#isCheckingMemory) void this.#checkMemory();
  }

  /** Kills workers that use too much memory. It measures from outside, because V8's heap limit ignores Buffers. */
  async #checkMemory(): Promise<void> {
    this.#isCheckingMemory = true;
    const isDue = ({ idleMs }: WorkerProcess): boolean => idleMs % IDLE_MEMORY_CHECK_MS === 0;
    const workers = [...this.#workers].filter((worker) => worker.pid && !worker.isExiting && isDue(worker));
    // Measuring fails for a process that has just exited, which is harmless.
    const usage = await pidusage(workers.map((worker) => worker.pid as number)).catch(() => undefined);
    for (const worker of workers) {
      const { memoryMb } = worker.options;
      const usedBytes = usage?.[worker.pid as number]?.memory ?? 0;
      if (usedBytes > memoryMb * 1024 * 1024) worker.kill(outOfMemoryMessage(memoryMb));
    }
    this.#isCheckingMemory = false;
  }
}

export function createSupervisor(settings: Settings, publicUrl: string, policy = networkPolicy(settings)): Supervisor {
  const setup = { publicUrl, policy };
  return new Supervisor({ maxWorkers: settings.maxWorkers, memoryMb: settings.workerMemoryMb, setup });
}
