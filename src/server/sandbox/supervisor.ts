import pidusage from "pidusage";
import { Reaper } from "../reaper";
import { networkPolicy, type Settings } from "../settings";
import type { Outcome, WorkerSetup } from "./protocol";
import { outOfMemory } from "./spawn";
import { holdUp, PluginFailure, type Task, type TaskRequest } from "./task";
import { WorkerProcess } from "./worker-process";

const TICK_MS = 100;
const IDLE_MS = 10_000;
/** A worker with a task is measured at every tick. */
const IDLE_MEASURE_MS = 500;
const SHARED = "built-in";
/** Tasks that died together start over in this many groups, and so on, until the culprit is alone. */
const SUSPECT_GROUPS = 4;
const FREE_CRASHES = 3;
const MAX_CRASH_DELAY_MS = 30_000;

type SandboxOptions = { maxWorkers: number; memoryMb: number; setup: WorkerSetup };

export function createSupervisor(settings: Settings, publicUrl: string, policy = networkPolicy(settings)): Supervisor {
  const setup = { publicUrl, policy };
  return new Supervisor({ maxWorkers: settings.maxWorkers, memoryMb: settings.workerMemoryMb, setup });
}

/** Runs plugin code in worker processes: it starts them on demand, bounds their number, and watches them. */
export class Supervisor {
  readonly #workers = new Set<WorkerProcess>();
  readonly #reaper = new Reaper();
  /** Crashes in a row of each third-party bundle, and how long it must still wait for a new worker. */
  readonly #crashes = new Map<string, { count: number; waitMs: number }>();
  #waiting: Task[] = [];
  #timer?: NodeJS.Timeout;
  #groups = 0;
  #measuring = false;
  #stopped = false;

  constructor(private readonly options: SandboxOptions) {}

  get size(): number {
    return this.#workers.size;
  }

  get stopped(): boolean {
    return this.#stopped;
  }

  /** Rejects with a `PluginFailure`, whatever went wrong. */
  async run(request: TaskRequest): Promise<Outcome> {
    const { code, signal } = request;
    const { type } = request.job();
    const long = type === "background" || type === "listen";
    const group =
      type === "inspect" ? this.#ownGroup() : `${long ? "long" : "short"} ${code.builtIn ? SHARED : code.path}`;
    let cancel = (): void => {};
    try {
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        const task: Task = { ...request, type, long, group, home: group, heldUpMs: 0, resolve, reject };
        cancel = () => this.#cancel(task);
        signal?.addEventListener("abort", cancel);
        this.#enqueue([task]);
      });
      if (type !== "configure") this.#crashes.delete(code.path);
      return outcome;
    } catch (error) {
      if (error instanceof PluginFailure && error.failure.crashed && !code.builtIn) this.#noteCrash(code.path);
      throw error;
    } finally {
      signal?.removeEventListener("abort", cancel);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    for (const worker of this.#workers) worker.kill("The app is shutting down.", { innocent: true });
    this.#enqueue(this.#waiting.splice(0));
    await Promise.all([...this.#workers].map((worker) => worker.exited));
  }

  #ownGroup(): string {
    return `apart ${++this.#groups}`;
  }

  #noteCrash(path: string): void {
    const count = (this.#crashes.get(path)?.count ?? 0) + 1;
    const waitMs = count < FREE_CRASHES ? 0 : Math.min(MAX_CRASH_DELAY_MS, 500 * 2 ** (count - FREE_CRASHES));
    this.#crashes.set(path, { count, waitMs });
    this.#keepTicking();
  }

  #cancel(task: Task): void {
    const failure = { message: "The run was cancelled." };
    if (this.#waiting.includes(task)) task.reject(new PluginFailure(failure));
    this.#waiting = this.#waiting.filter((other) => other !== task);
    for (const worker of this.#workers) worker.cancel(task, failure);
  }

  #enqueue(tasks: Task[], { first = false } = {}): void {
    const wanted = tasks.filter((task) => !this.#stopped && !task.signal?.aborted);
    for (const task of tasks) {
      if (!wanted.includes(task))
        task.reject(
          new PluginFailure({ message: this.#stopped ? "The app is shutting down." : "The run was cancelled." }),
        );
    }
    this.#waiting = first ? [...wanted, ...this.#waiting] : [...this.#waiting, ...wanted];
    this.#place();
  }

  #place(): void {
    for (const task of this.#waiting.splice(0)) {
      const worker = this.#workerFor(task);
      if (worker) worker.assign(task, this.options.setup);
      else this.#waiting.push(task);
    }
    this.#keepTicking();
  }

  #workerFor(task: Task): WorkerProcess | undefined {
    const running = [...this.#workers].find((worker) => worker.options.group === task.group && worker.takesTasks);
    if (running) return running;
    // New settings may be the cure, so checking them never waits.
    if (task.type !== "configure" && this.#crashes.get(task.code.path)?.waitMs) return undefined;
    return this.#makeRoom(task) ? this.#spawn(task) : undefined;
  }

  /** The workers that built-in plugins share are not counted, so that no other plugin can crowd them out. */
  #makeRoom({ group, long }: Task): boolean {
    if (group.endsWith(SHARED)) return true;
    const counted = [...this.#workers].filter((worker) => !worker.options.group.endsWith(SHARED));
    const longOnes = counted.filter((worker) => worker.options.long);
    const full =
      long && longOnes.length >= Math.floor(this.options.maxWorkers / 2)
        ? longOnes
        : counted.length >= this.options.maxWorkers && counted;
    if (!full) return true;
    const spare = full.find((worker) => !worker.load) ?? full.find((worker) => worker.canRegroup);
    if (!full.some((worker) => worker.dying)) spare?.kill("Its place was needed.", { innocent: true });
    return false;
  }

  #spawn({ group, long, code }: Task): WorkerProcess {
    const memoryMb = this.options.memoryMb * (code.builtIn ? 2 : 1);
    const worker: WorkerProcess = new WorkerProcess({
      group,
      long,
      code,
      memoryMb,
      events: {
        vacated: () => this.#vacated(worker),
        displaced: (tasks, suspects, reason) => this.#startOver(tasks, suspects, reason),
      },
    });
    this.#workers.add(worker);
    this.#tellReaper();
    return worker;
  }

  #vacated(worker: WorkerProcess): void {
    if (!worker.alive && this.#workers.delete(worker)) this.#tellReaper();
    else if (!worker.load && worker.options.group.startsWith("apart"))
      worker.kill("Its work was done.", { innocent: true });
    this.#place();
  }

  #startOver(tasks: Task[], suspects: boolean, reason: string): void {
    const groups = Array.from({ length: SUSPECT_GROUPS }, () => this.#ownGroup());
    for (const [index, task] of tasks.entries()) {
      task.group = suspects ? (groups[index % SUSPECT_GROUPS] as string) : task.home;
      if (!this.#stopped)
        task.log?.(
          "info",
          `The worker that this ran in ended, so it starts over in another. The cause, which may be another run's: ${reason}`,
        );
    }
    this.#enqueue(tasks, { first: true });
  }

  #tellReaper(): void {
    this.#reaper.watch([...this.#workers].flatMap((worker) => worker.pid ?? []));
  }

  #keepTicking(): void {
    const needed =
      !this.#stopped && (this.#workers.size > 0 || [...this.#crashes.values()].some(({ waitMs }) => waitMs));
    if (needed) this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
    else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  #tick(): void {
    for (const crashes of this.#crashes.values()) crashes.waitMs = Math.max(0, crashes.waitMs - TICK_MS);
    for (const task of this.#waiting) holdUp(task, TICK_MS);
    for (const worker of this.#workers) {
      worker.tick(TICK_MS);
      if (worker.idleMs > IDLE_MS) worker.kill("It was idle.", { innocent: true });
    }
    this.#place();
    if (!this.#measuring) void this.#checkMemory();
  }

  /** From outside, since V8's own limit does not count Buffers. */
  async #checkMemory(): Promise<void> {
    this.#measuring = true;
    const isDue = ({ idleMs }: WorkerProcess): boolean => idleMs % IDLE_MEASURE_MS === 0;
    const workers = [...this.#workers].filter((worker) => worker.pid && !worker.dying && isDue(worker));
    // One that has just ended cannot be measured, and needs no measuring.
    const usage = await pidusage(workers.map((worker) => worker.pid as number)).catch(() => undefined);
    for (const worker of workers) {
      const { memoryMb } = worker.options;
      if ((usage?.[worker.pid as number]?.memory ?? 0) > memoryMb * 1024 * 1024) worker.kill(outOfMemory(memoryMb));
    }
    this.#measuring = false;
  }
}
