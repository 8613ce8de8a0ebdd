// The sandbox has three words for a piece of work:
//
//   Task     One request from the engine to run plugin code, from `Supervisor.run` until it has a result. It stays in
//            the server process, and holds the callbacks that serve the plugin.
//   Attempt  One try at a task in one worker process (attempt.ts). A task gets another attempt if its worker dies and
//            the task is not known to be the cause.
//   Job      The plain data that an attempt sends to its worker: which plugin function to call, and with what input
//            (protocol.ts).
import type { JsonObject, Progress } from "@/core";
import type { CollectedBatch } from "../model/collected-batch";
import { messageOf } from "../model/errors";
import type { LogLine } from "../model/views";
import type { ReleasePermit } from "../net/sites";
import type { Failure, Job, Outcome, SharedData } from "./protocol";

/** A task counts as stalled once it has spent this long in total waiting for a worker or for a site's permit. */
const STALLED_AFTER_MS = 3000;

/** A plugin's bundle on disk. */
export type PluginCode = { path: string; builtIn: boolean };

/** The argument of `Supervisor.run`: what to run, and the callbacks that serve the plugin while it runs. */
export type TaskRequest = {
  code: PluginCode;
  /** Returns the job to send. It is called for each attempt, so that a retry resumes from the last stored state. */
  job(): Job;
  /**
   * How long the plugin may take. For a background run it is instead the longest time without any activity, and for a
   * listener the longest time that its worker may be unresponsive.
   */
  timeoutSeconds: number;
  /** Cancels the task. */
  signal?: AbortSignal;
  /** Called when a worker begins an attempt. */
  onStarted?(): void;
  /** Called once, when the task has spent a few seconds waiting for a worker or for a site's permit. */
  onStalled?(): void;
  /** Called if the task succeeded, and then something that it left running, such as a timer, throws. */
  onLateError?(message: string): void;
  /** Stores a batch of items, together with the state and settings that go with them. */
  emit?(batch: CollectedBatch): Promise<void>;
  /** Stores a change of settings that includes a secret. It is called even after the task was stopped or has ended. */
  saveSecrets?(patch: JsonObject): Promise<void>;
  /** Returns the provider's stored state and settings, which another of its runs may have changed. */
  readShared?(): Promise<SharedData>;
  /** Calls `onStale` whenever the result of `readShared` may have changed. Returns a function that unsubscribes. */
  watchShared?(onStale: () => void): () => void;
  /** Returns the keys, among those given, that the provider has collected before. */
  knownKeys?(keys: string[]): Promise<string[]>;
  /** Waits until the site's rate limit allows another request to `host`. */
  acquirePermit?(host: string): Promise<ReleasePermit>;
  onProgress?(progress: Progress): void;
  log?(level: LogLine["level"], message: string): void;
};

/** A request that the supervisor has accepted, with what the supervisor tracks about it. */
export type Task = TaskRequest & {
  type: Job["type"];
  /** Tasks in the same group share a worker. */
  group: string;
  /** The group that the task starts in. After a crash it is moved to an isolated group, and may return here later. */
  defaultGroup: string;
  /** The total time spent waiting for a worker or for a site's permit. */
  waitedMs: number;
  /** True for listeners and background runs. They never share a worker with short tasks. */
  isLongRunning: boolean;
  resolve(outcome: Outcome): void;
  reject(failure: PluginFailure): void;
};

/** Adds to the time that a task has waited, and calls its `onStalled` callback when the total passes the threshold. */
export function addWaitingTime(task: Task, ms: number): void {
  const wasStalled = task.waitedMs >= STALLED_AFTER_MS;
  task.waitedMs += ms;
  if (!wasStalled && task.waitedMs >= STALLED_AFTER_MS) task.onStalled?.();
}

/** The error that a failed task rejects with. */
export class PluginFailure extends Error {
  override readonly name = "PluginFailure";

  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** Converts any error to a `Failure`. `redact` removes secrets from its message. */
export function failureFromError(error: unknown, redact: (text: string) => string = String): Failure {
  const details = error instanceof PluginFailure ? error.failure : undefined;
  return { ...details, message: redact(messageOf(error)) };
}
