import { RetryLater } from "@/core";
import { messageOf } from "../model/errors";
import type { Release } from "../net/http";
import type { Call, Failure, FromWorker, ToWorker } from "./protocol";
import { holdUp, type Task } from "./task";

type Message = Extract<FromWorker, { type: "call" | "release" | "progress" | "log" | "started" }>;

/** Sends a worker the result of one of its calls. */
export async function reply(send: (message: ToWorker) => void, callId: number, serve: () => unknown): Promise<void> {
  try {
    send({ type: "reply", callId, result: await serve() });
  } catch (error) {
    const retryAfterSeconds = error instanceof RetryLater ? error.seconds : undefined;
    send({ type: "reply", callId, failure: { message: messageOf(error), retryAfterSeconds } });
  }
}

/** A task's stay in one worker: it serves the plugin's calls, and keeps the time. */
export class Attempt {
  started = false;
  /** Set once it has been told to stop: how it will have failed, and how long ago it was told. */
  stopping?: { failure: Failure; timedOut: boolean; sinceMs: number };
  readonly #permits = new Map<number, Release>();
  /** The emits and changes of secrets that are being stored. */
  readonly #writes = new Set<Promise<unknown>>();
  readonly #unwatch?: () => void;
  #usedMs = 0;
  #awaitedPermits = 0;
  #over = false;

  constructor(
    readonly id: number,
    readonly task: Task,
    private readonly send: (message: ToWorker) => void,
  ) {
    this.#unwatch = task.watchShared?.(() => send({ type: "stale", id }));
  }

  receive(message: Message): void {
    if (this.task.type === "background" && message.type !== "release") this.#usedMs = 0;
    if (message.type === "started") {
      this.started = true;
      this.task.started?.();
    } else if (message.type === "log") this.task.log?.(message.level, message.message);
    else if (message.type === "progress") this.task.progress?.(message.progress);
    else if (message.type === "call")
      void reply(this.send, message.callId, () => this.#serve(message.callId, message.call));
    else {
      this.#permits.get(message.callId)?.(message.pauseSeconds);
      this.#permits.delete(message.callId);
    }
  }

  /** Time is counted in ticks, not read from a clock, so a suspended machine or a stalled server fails no plugin. */
  tick(ms: number, workerSilentMs: number): void {
    if (this.stopping) {
      this.stopping.sinceMs += ms;
      return;
    }
    if (this.#awaitedPermits > 0 && !this.#permits.size) holdUp(this.task, ms);
    else if (this.started && !(this.task.long && this.#writes.size > 0)) this.#usedMs += ms;
    const { type, timeoutSeconds } = this.task;
    if ((type === "listen" ? workerSilentMs : this.#usedMs) <= timeoutSeconds * 1000) return;
    const what =
      type === "background"
        ? `gave no sign of life for ${timeoutSeconds} s`
        : `did not finish within ${timeoutSeconds} s`;
    this.stop(
      { message: `The plugin timed out: it ${type === "listen" ? `did not respond for ${timeoutSeconds} s` : what}.` },
      true,
    );
  }

  stop(failure: Failure, timedOut = false): void {
    this.stopping ??= { failure, timedOut, sinceMs: 0 };
    this.send({ type: "abort", id: this.id, reason: failure.message });
  }

  /** Gives back what it holds. It resolves once its last write is settled, so that a next attempt sees that state. */
  async close(): Promise<void> {
    this.#over = true;
    this.#unwatch?.();
    for (const release of this.#permits.values()) release();
    this.#permits.clear();
    await Promise.allSettled(this.#writes);
  }

  #track(write?: Promise<void>): Promise<void> {
    const storing = Promise.resolve(write);
    this.#writes.add(storing);
    return storing.finally(() => this.#writes.delete(storing));
  }

  async #serve(callId: number, call: Call): Promise<unknown> {
    if (call.method === "saveSecrets") return this.#track(this.task.saveSecrets?.(call.input));
    if (this.stopping) throw new Error(this.stopping.failure.message);
    if (call.method === "readShared") return this.task.readShared?.();
    if (call.method === "knownKeys") return (await this.task.knownKeys?.(call.input)) ?? [];
    if (call.method === "emit") return this.#track(this.task.emit?.(call.input));
    this.#awaitedPermits++;
    const release = await Promise.resolve(this.task.permit?.(call.input)).finally(() => this.#awaitedPermits--);
    if (this.#over) release?.();
    else if (release) this.#permits.set(callId, release);
    return undefined;
  }
}
