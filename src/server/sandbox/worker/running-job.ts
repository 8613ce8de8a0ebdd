import { AsyncLocalStorage } from "node:async_hooks";
import { setMaxListeners } from "node:events";
import type { JsonObject } from "@/core";
import type { LogLine } from "../../model/views";
import type { Fetch } from "../../net/http";
import type { Failure, FromWorker, Outcome, WorkerCall } from "../protocol";
import { callServer, type PendingCall, sendToServer } from "./channel";
import { toSafeText } from "./failure";
import { WindowCounter } from "./window-counter";

/**
 * Limits on what a job logs in each period of `windowMs`. Lines beyond `linesKept` are dropped, and exceeding
 * `maxLines` or `maxCharacters` fails the job.
 */
const LOG_LIMITS = { windowMs: 10_000, linesKept: 1000, maxLines: 20_000, maxCharacters: 10_000_000 };
const MAX_WARNINGS = 20;

/** The abort reason of a job that has ended. All jobs share it, because creating one captures a stack trace. */
const ENDED = new DOMException("The run has ended.", "AbortError");

/** The job that the executing code belongs to. It follows the job into its timers and callbacks. */
export const currentJob = new AsyncLocalStorage<RunningJob>();

/**
 * A job while it runs in this worker: its abort signal, its log, and its messages to the server. It ends only once, and
 * after that only `saveSecrets` still reaches the server. Its counterpart in the server is `Attempt`, which has the
 * same `id`.
 */
export class RunningJob {
  /** The function that the global `fetch` delegates to while this job's code runs. */
  fetch?: Fetch;
  /** Called when another run of the same provider may have changed the provider's state or settings. */
  onStale?: () => void;
  hasSucceeded = false;
  readonly #abortController = new AbortController();
  readonly #loggedLines = new WindowCounter(LOG_LIMITS.windowMs);
  readonly #loggedCharacters = new WindowCounter(LOG_LIMITS.windowMs);
  readonly #beforeEndCallbacks: (() => void)[] = [];
  readonly #warnings = new Set<string>();
  #hasEnded = false;

  constructor(readonly id: number) {
    // This turns off Node's warning about too many event listeners, since every pending request and call adds one.
    setMaxListeners(0, this.#abortController.signal);
  }

  /** Aborts when the server stops the job, and when the job ends. */
  get signal(): AbortSignal {
    return this.#abortController.signal;
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  send(message: FromWorker): void {
    if (!this.#hasEnded) sendToServer(message);
  }

  call<Result>(call: WorkerCall): PendingCall<Result> {
    return callServer(this.id, call, this.signal);
  }

  /** Stores changed secrets. Unlike other calls, it works even after the job was stopped or has ended. */
  saveSecrets(patch: JsonObject): Promise<void> {
    return callServer<void>(this.id, { method: "saveSecrets", input: patch }).reply;
  }

  /** Logs a warning unless the job has logged it before. Use it for a mistake that a plugin is likely to repeat. */
  warnOnce(message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    this.log("warn", message);
  }

  log(level: LogLine["level"], message: string): void {
    const { linesKept, maxLines, maxCharacters } = LOG_LIMITS;
    const lines = this.#loggedLines.add();
    if (lines > maxLines || this.#loggedCharacters.add(message.length) > maxCharacters) {
      this.failForFlooding(`output: over ${maxLines} lines or 10 MB in 10 s. Log less`);
    }
    if (lines <= linesKept) {
      this.send({ type: "log", id: this.id, level, message: toSafeText(message) });
    } else if (lines === linesKept + 1) {
      const notice = `The plugin logged over ${linesKept} lines in 10 s. Its further lines in that time are not kept.`;
      this.send({ type: "log", id: this.id, level: "warn", message: notice });
    }
  }

  /** Fails the job at once for exceeding a limit. It also throws, to break out of the plugin's loop. */
  failForFlooding(description: string): never {
    const message = `The plugin was stopped for a flood of ${description}.`;
    this.fail({ message, crashed: true });
    throw new Error(message);
  }

  /** Registers a callback that runs just before the job ends, while it can still send messages. */
  beforeEnd(callback: () => void): void {
    this.#beforeEndCallbacks.push(callback);
  }

  /** Aborts the signal. Its listeners run as part of this job, so that their logs and errors are attributed to it. */
  abort(reason: DOMException): void {
    currentJob.run(this, () => this.#abortController.abort(reason));
  }

  succeed(outcome: Outcome): void {
    this.hasSucceeded = !this.#hasEnded;
    this.#end({ type: "done", id: this.id, outcome });
  }

  fail(failure: Failure): void {
    this.#end({ type: "failed", id: this.id, failure });
  }

  #end(finalMessage: FromWorker): void {
    if (this.#hasEnded) return;
    for (const callback of this.#beforeEndCallbacks) callback();
    sendToServer(finalMessage);
    this.#hasEnded = true;
    this.abort(ENDED);
  }
}
