// Executes one run: it has a worker process call the plugin, stores each batch that the plugin emits, and then stores
// the last batch together with the run's end.
import { setTimeout as sleep } from "node:timers/promises";
import type { Progress } from "@/core";
import { messageOf } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { LogLine } from "../../model/views";
import type { Failure, Job, Outcome, PlainRequest } from "../../sandbox/protocol";
import { failureFromError } from "../../sandbox/task";
import type { BatchWrite, StartedRun } from "../../store";
import type { EngineContext } from "../context";
import { ConfigSession } from "../plugins/config-session";
import { completionOf } from "./completion";

const RETRY_MS = 2000;
const SAVE_LOG_AFTER_MS = 1000;
const MAX_WARNINGS = 20;

type Execution = {
  run: StartedRun;
  /** The incoming HTTP request, for a run of the kind "receive". */
  request?: PlainRequest;
  /** Stops the plugin when it is aborted. */
  cancelled?: AbortSignal;
  /** Aborted when this node stops working. The run's end is then not stored, so that the run can be taken over. */
  stopping: AbortSignal;
  /**
   * The provider's previous run was still stopping when this one was claimed. It may have saved a new secret since, so
   * the settings must be read again.
   */
  waitedForPreviousRun?: boolean;
  /**
   * Called when the run no longer needs its pool slot, because it only waits: for a worker, a slow site or its commit.
   */
  releaseSlot?(): void;
};

type RunResult = { outcome: Outcome; lastBatch: BatchWrite; failure?: undefined } | { failure: Failure };

/** Keeps the latest lines of a run's log. It saves them as the run goes on, so that a long run can be followed. */
class RunLog {
  readonly #lines: LogLine[] = [];
  readonly #warnings = new Set<string>();
  #linesAdded = 0;
  #saveTimer?: NodeJS.Timeout;

  constructor(private readonly save: (lines: LogLine[]) => void) {}

  add(line: LogLine): void {
    this.#linesAdded++;
    this.#lines.push(line);
    if (this.#lines.length > LIMITS.logLines) this.#lines.shift();
    this.#saveTimer ??= setTimeout(() => {
      this.#saveTimer = undefined;
      this.save(this.#linesToStore());
    }, SAVE_LOG_AFTER_MS);
  }

  /**
   * Adds a warning, unless the log has had it already or has had `MAX_WARNINGS` others. The engine may notice the same
   * problem at every `emit`.
   */
  warnOnce(now: Date, message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    this.add({ at: now.toISOString(), level: "warn", message });
  }

  /** Stops saving, and returns the final lines. */
  close(): LogLine[] {
    clearTimeout(this.#saveTimer);
    return this.#linesToStore();
  }

  /** If older lines were dropped, the first line is replaced by one that says how many. */
  #linesToStore(): LogLine[] {
    const [first, ...rest] = this.#lines;
    if (!first || this.#linesAdded === this.#lines.length) return this.#lines;
    const dropped = this.#linesAdded - rest.length;
    const message = `${dropped} earlier lines are not kept. A run's log holds ${LIMITS.logLines} lines.`;
    return [{ at: first.at, level: "info", message }, ...rest];
  }
}

function redactProgress({ percent, message, parts }: Progress, redact: (text: string) => string): Progress {
  return {
    percent,
    message: message && redact(message),
    parts: parts?.map((part) => ({ ...part, name: redact(part.name), message: part.message && redact(part.message) })),
  };
}

/** Returns an error handler that logs that `what`, such as the run's progress, could not be stored. */
function logFailedWrite({ log }: EngineContext, run: StartedRun, what: string): (err: unknown) => void {
  return (err) => log.error({ err, providerId: run.provider.id, runId: run.id }, `A run's ${what} could not be stored`);
}

/** Runs the plugin in a worker, and serves its calls to the engine until it returns or fails. */
async function runPlugin(
  context: EngineContext,
  { run, request, cancelled, releaseSlot, waitedForPreviousRun }: Execution,
  { log, onLateError }: { log: RunLog; onLateError(message: string): void },
): Promise<RunResult> {
  const { store, bus, sites, clock, registry, sandbox } = context;
  const { id: runId, provider } = run;
  await registry.scanIfUnavailable(provider.plugin);
  const plugin = registry.usable(provider.plugin, "provider");
  const warn = (message: string): void => log.warnOnce(clock.now(), message);
  const settings = new ConfigSession(context, {
    owner: { kind: "provider", id: provider.id },
    stored: waitedForPreviousRun ? (await store.read.provider(provider.id)).config : provider.config,
    schema: plugin.manifest.configSchema,
    warn,
  });
  const { redact } = settings;

  /** A failure to store progress is only logged. It is not worth failing the run for. */
  function saveProgress(progress: Progress): void {
    store.write.reportProgress({ runId, ...progress }).catch(logFailedWrite(context, run, "progress"));
  }

  /**
   * Calls `onStale` whenever another run of this provider changes its status. A listener shares its state with the
   * provider's "receive" runs, so it must reload the state after each of them.
   */
  function watchOtherRuns(onStale: () => void): () => void {
    return bus.listen((event) => {
      if (event.type === "run" && event.run.providerId === provider.id && event.run.id !== runId) onStale();
    });
  }

  // The last state that was stored. If the job is restarted in another worker, it resumes from here.
  let { state } = provider;
  let hasStarted = false;
  let showsWaitingMessage = false;
  try {
    const outcome = await sandbox.run({
      code: plugin.code,
      job: () => ({ type: run.kind, config: settings.open(), state, request, runId }) as Job,
      timeoutSeconds: provider.timeoutSeconds,
      signal: cancelled,
      async emit({ configPatch, ...batch }) {
        const warnings = await settings.saveWith(configPatch, (config) =>
          store.write.storeEmitted({ runId, batch, config }),
        );
        state = batch.state ?? state;
        for (const warning of warnings) warn(warning);
      },
      saveSecrets: (patch) => settings.saveNow(patch),
      readShared: () => settings.refresh(() => store.write.readSharedData(runId)),
      watchShared: run.kind === "listen" && plugin.manifest.receives ? watchOtherRuns : undefined,
      knownKeys: (keys) => store.read.knownKeys({ providerId: provider.id, keys }),
      acquirePermit: (host) => sites.permit(host, { ignorePause: run.requested }),
      onProgress: (progress) => saveProgress(redactProgress(progress, redact)),
      onStalled(): void {
        releaseSlot?.();
        showsWaitingMessage = !hasStarted;
        if (showsWaitingMessage) saveProgress({ message: "Waiting for a worker process" });
      },
      onStarted(): void {
        if (showsWaitingMessage) saveProgress({ message: "" });
        hasStarted = true;
        showsWaitingMessage = false;
      },
      onLateError: (message) => onLateError(redact(message)),
      log: (level, message) => log.add({ at: clock.now().toISOString(), level, message: redact(message) }),
    });
    // What remains of the outcome is the last batch: the serialised items that the plugin returned, and its state.
    const { configPatch, postponeSeconds: _postponeSeconds, value: _value, ...batch } = outcome;
    return { outcome, lastBatch: { batch, config: settings.changeFor(configPatch) } };
  } catch (error) {
    return { failure: failureFromError(error, redact) };
  }
}

/**
 * Stores the run's last batch and its end, in one transaction. A run must not stay open, or its provider would never
 * run again. So if the batch cannot be stored, the run is stored as failed, and that write is retried until it succeeds
 * or this node stops working.
 */
async function storeEnd(
  context: EngineContext,
  { run, stopping, releaseSlot }: Execution,
  { log, ...pluginResult }: RunResult & { log: LogLine[] },
): Promise<RunResult> {
  const { store, clock } = context;
  let result: RunResult = pluginResult;
  while (!stopping.aborted) {
    const { failure } = result;
    const { outcome, lastBatch } = result.failure ? {} : result;
    const completion = completionOf(run, {
      failure,
      postponeSeconds: outcome?.postponeSeconds,
      now: clock.now(),
      random: Math.random(),
    });
    try {
      const finishing = store.write.finishRun({ runId: run.id, log, ...lastBatch, ...completion });
      // The slot is released before the commit. Writes keep their order, so the next run's claim still comes after this
      // write, and the two can share a commit.
      releaseSlot?.();
      const wasStillRunning = await finishing;
      if (!wasStillRunning) return { failure: { message: "The run was cancelled." } };
      if (failure)
        context.log.warn({ providerId: run.provider.id, runId: run.id, error: failure.message }, "A run failed");
      return result;
    } catch (error) {
      logFailedWrite(context, run, "end")(error);
      if (failure) await sleep(RETRY_MS, undefined, { signal: stopping }).catch(() => {});
      else result = { failure: { message: `The items could not be stored. ${messageOf(error)}` } };
    }
  }
  return { failure: { message: "The app is shutting down." } };
}

/**
 * Executes a run, and resolves once its end has been stored or this node has stopped working. It never rejects: a
 * failure is part of the result.
 */
export function executeRun(context: EngineContext, execution: Execution): Promise<RunResult> {
  const { write } = context.store;
  const { run } = execution;
  const runId = run.id;
  const log = new RunLog((lines) => {
    write.saveLog({ runId, log: lines }).catch(logFailedWrite(context, run, "log"));
  });

  /**
   * Changes a successful run to a failed one, but keeps its items. It is called if code that the plugin left running,
   * such as a timer, throws after the run has ended.
   */
  function onLateError(error: string): void {
    ended.then(() => write.failFinishedRun({ runId, error })).catch(logFailedWrite(context, run, "late failure"));
  }

  const ended: Promise<RunResult> = runPlugin(context, execution, { log, onLateError })
    .catch((error): RunResult => ({ failure: failureFromError(error) }))
    .then((result) => storeEnd(context, execution, { ...result, log: log.close() }));
  return ended;
}
