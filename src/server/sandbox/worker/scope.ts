import { AsyncLocalStorage } from "node:async_hooks";
import { setMaxListeners } from "node:events";
import type { JsonObject } from "@/core";
import type { LogLine } from "../../model/views";
import type { Fetch } from "../../net/http";
import type { Call, Failure, FromWorker, Outcome } from "../protocol";
import { Budget } from "./budget";
import { call, send } from "./channel";
import { clip } from "./failure";

const OUTPUT = { windowMs: 10_000, linesKept: 1000, maxLines: 20_000, maxCharacters: 10_000_000 };
const MAX_WARNINGS = 20;

/** One for all, since making it takes a stack trace. */
const ENDED = new DOMException("The run has ended.", "AbortError");

/** Which job the running code belongs to, also in its timers and callbacks. */
export const currentScope = new AsyncLocalStorage<Scope>();

/** The lifetime of one job inside a worker. It ends once, and nothing of the job is heard after that. */
export class Scope {
  /** What the global `fetch` leads to while this job's code runs. */
  fetch?: Fetch;
  /** Called when another run of the same provider may have changed its state or its settings. */
  onStale?: () => void;
  succeeded = false;
  readonly #abort = new AbortController();
  readonly #lines = new Budget(OUTPUT.windowMs);
  readonly #characters = new Budget(OUTPUT.windowMs);
  readonly #lastWords: (() => void)[] = [];
  readonly #warnings = new Set<string>();
  #ended = false;

  constructor(readonly id: number) {
    setMaxListeners(0, this.#abort.signal);
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  get ended(): boolean {
    return this.#ended;
  }

  send(message: FromWorker): void {
    if (!this.#ended) send(message);
  }

  call<Result>(request: Call): { callId: number; reply: Promise<Result> } {
    return call(this.id, request, this.signal);
  }

  /** Unlike any other call, it is sent even after the job was stopped or has ended. */
  saveSecrets(patch: JsonObject): Promise<void> {
    return call<void>(this.id, { method: "saveSecrets", input: patch }).reply;
  }

  /** For a mistake that a plugin is likely to repeat throughout its run. */
  warnOnce(message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    this.log("warn", message);
  }

  log(level: LogLine["level"], message: string): void {
    const lines = this.#lines.spend();
    if (lines > OUTPUT.maxLines || this.#characters.spend(message.length) > OUTPUT.maxCharacters) {
      this.flood(`output: over ${OUTPUT.maxLines} lines or 10 MB in 10 s. Log less`);
    }
    if (lines <= OUTPUT.linesKept) this.send({ type: "log", id: this.id, level, message: clip(message) });
    else if (lines === OUTPUT.linesKept + 1) {
      const skipping = `The plugin logged over ${OUTPUT.linesKept} lines in 10 s. Its further lines in that time are not kept.`;
      this.send({ type: "log", id: this.id, level: "warn", message: skipping });
    }
  }

  /** Fails the job at once, and throws, so that the loop that floods is broken too. */
  flood(what: string): never {
    const message = `The plugin was stopped for a flood of ${what}.`;
    this.fail({ message, crashed: true });
    throw new Error(message);
  }

  beforeEnd(speak: () => void): void {
    this.#lastWords.push(speak);
  }

  abort(reason: DOMException): void {
    currentScope.run(this, () => this.#abort.abort(reason));
  }

  succeed(outcome: Outcome): void {
    this.succeeded = !this.#ended;
    this.#end({ type: "done", id: this.id, outcome });
  }

  fail(failure: Failure): void {
    this.#end({ type: "failed", id: this.id, failure });
  }

  #end(message: FromWorker): void {
    if (this.#ended) return;
    for (const speak of this.#lastWords) speak();
    send(message);
    this.#ended = true;
    this.abort(ENDED);
  }
}
