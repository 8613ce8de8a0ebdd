import type { JsonObject, Progress } from "@/core";
import type { CollectedBatch } from "../model/collected-batch";
import { messageOf } from "../model/errors";
import type { LogLine } from "../model/views";
import type { Release } from "../net/http";
import type { Failure, Job, Outcome, SharedData } from "./protocol";

/** A plugin's bundle on disk. */
export type PluginCode = { path: string; builtIn: boolean };

/** What the engine asks of the sandbox, and how it serves the plugin meanwhile. */
export type TaskRequest = {
  code: PluginCode;
  /** Asked again if the task has to start over in another worker, so that it resumes from its last emit. */
  job(): Job;
  /** For a background run it limits silence, and for a listener how long it may block its worker. */
  timeoutSeconds: number;
  signal?: AbortSignal;
  /** A worker has taken it up. */
  started?(): void;
  /** It has been kept waiting for some seconds, for a worker or for its turn at a site. */
  stalled?(): void;
  /** Something that it left running failed after it had succeeded. */
  lateFault?(message: string): void;
  emit?(batch: CollectedBatch): Promise<void>;
  /** Commits a change of settings that holds a secret. It is called even after the task was stopped or has ended. */
  saveSecrets?(patch: JsonObject): Promise<void>;
  readShared?(): Promise<SharedData>;
  /** Calls `onStale` whenever `readShared` may have something new, until the function that it returns is called. */
  watchShared?(onStale: () => void): () => void;
  knownKeys?(keys: string[]): Promise<string[]>;
  permit?(host: string): Promise<Release>;
  progress?(progress: Progress): void;
  log?(level: LogLine["level"], message: string): void;
};

export type Task = TaskRequest & {
  type: Job["type"];
  /** Tasks with the same group share a worker. */
  group: string;
  /** The group that it returns to once it is no longer a suspect. */
  home: string;
  heldUpMs: number;
  /** Long tasks have workers of their own, and only a part of all workers. */
  long: boolean;
  resolve(outcome: Outcome): void;
  reject(failure: PluginFailure): void;
};

export class PluginFailure extends Error {
  override readonly name = "PluginFailure";

  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** The failure that an error stands for, with the secrets taken out of its message. */
export function failureIn(error: unknown, redact: (text: string) => string = String): Failure {
  return { ...(error instanceof PluginFailure && error.failure), message: redact(messageOf(error)) };
}

const STALLED_MS = 3000;

export function holdUp(task: Task, ms: number): void {
  const before = task.heldUpMs;
  task.heldUpMs += ms;
  if (before < STALLED_MS && task.heldUpMs >= STALLED_MS) task.stalled?.();
}
