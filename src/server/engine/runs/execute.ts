import { setTimeout as sleep } from "node:timers/promises";
import type { Progress } from "@/core";
import { messageOf } from "../../model/errors";
import type { LogLine } from "../../model/views";
import type { Failure, Job, Outcome, PlainRequest } from "../../sandbox/protocol";
import { failureIn } from "../../sandbox/task";
import type { BatchWrite, StartedRun } from "../../store";
import type { EngineContext } from "../context";
import { ConfigSession } from "../plugins/config-session";
import { endingOf } from "./ending";
import { RunLog } from "./run-log";

const RETRY_MS = 2000;

/** `cancelled` stops the plugin. `stopping` is the end of this node's work, which leaves the run open, to be taken up again. */
export type Execution = {
  run: StartedRun;
  request?: PlainRequest;
  cancelled?: AbortSignal;
  stopping: AbortSignal;
  /** An earlier run of the provider was still winding up when this one was claimed, and may have stored a secret since. */
  followsAnother?: boolean;
  /** It has no more use for its slot: it only waits, for a worker, for a site that hangs or for its commit. */
  releaseSlot?(): void;
};

export type RunResult = { outcome: Outcome; last: BatchWrite; failure?: undefined } | { failure: Failure };

function redactProgress({ percent, message, parts }: Progress, redact: (text: string) => string): Progress {
  return {
    percent,
    message: message && redact(message),
    parts: parts?.map((part) => ({ ...part, name: redact(part.name), message: part.message && redact(part.message) })),
  };
}

/** Returns the handler for a failed write that the run can do without. */
function logUnstored({ log }: EngineContext, run: StartedRun, what: string): (err: unknown) => void {
  return (err) => log.error({ err, providerId: run.provider.id, runId: run.id }, `A run's ${what} could not be stored`);
}

type Listeners = { log: RunLog; onLateFault(message: string): void };

async function collect(
  context: EngineContext,
  { run, request, cancelled, releaseSlot, followsAnother }: Execution,
  { log, onLateFault }: Listeners,
): Promise<RunResult> {
  const { store, bus, sites, clock } = context;
  const { id: runId, provider } = run;
  await context.registry.expect(provider.plugin);
  const plugin = context.registry.usable(provider.plugin, "provider");
  let { state } = provider;
  const warn = (message: string): void => log.warnOnce(clock.now(), message);
  const settings = new ConfigSession(context, {
    owner: { kind: "provider", id: provider.id },
    stored: followsAnother ? (await store.read.provider(provider.id)).config : provider.config,
    schema: plugin.manifest.configSchema,
    warn,
  });
  const { redact } = settings;
  const sharesState = run.kind === "listen" && plugin.manifest.receives;

  // Progress is not worth failing a run for; its end is stored in any case.
  const report = (progress: Progress): void =>
    void store.write.reportProgress({ runId, ...progress }).catch(logUnstored(context, run, "progress"));
  const watchOtherRuns = (onStale: () => void): (() => void) =>
    bus.listen((signal) => {
      if (signal.type === "run" && signal.run.providerId === provider.id && signal.run.id !== runId) onStale();
    });
  let [started, toldWaiting] = [false, false];
  try {
    const outcome = await context.sandbox.run({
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
      saveSecrets: (patch) => settings.saveAtOnce(patch),
      readShared: () => settings.refresh(() => store.write.readSharedData(runId)),
      watchShared: sharesState ? watchOtherRuns : undefined,
      knownKeys: (keys) => store.read.knownKeys({ providerId: provider.id, keys }),
      permit: (host) => sites.permit(host, { insist: run.requested }),
      progress: (progress) => report(redactProgress(progress, redact)),
      stalled(): void {
        releaseSlot?.();
        toldWaiting = !started;
        if (toldWaiting) report({ message: "Waiting for a worker process" });
      },
      started(): void {
        if (toldWaiting) report({ message: "" });
        [started, toldWaiting] = [true, false];
      },
      lateFault: (message) => onLateFault(redact(message)),
      log: (level, message) => log.add({ at: clock.now().toISOString(), level, message: redact(message) }),
    });
    const { configPatch, postponeSeconds: _postponeSeconds, value: _value, ...batch } = outcome;
    return { outcome, last: { batch, config: settings.changeFor(configPatch) } };
  } catch (error) {
    return { failure: failureIn(error, redact) };
  }
}

async function finish(
  context: EngineContext,
  { run, stopping, releaseSlot }: Execution,
  collected: RunResult & { log: LogLine[] },
): Promise<RunResult> {
  const { store, clock } = context;
  const { log } = collected;
  let result: RunResult = collected;
  while (!stopping.aborted) {
    const { failure } = result;
    const { outcome, last } = result.failure ? {} : result;
    const ending = endingOf(run, {
      failure,
      postponeSeconds: outcome?.postponeSeconds,
      now: clock.now(),
      random: Math.random(),
    });
    try {
      const finishing = store.write.finishRun({ runId: run.id, log, ...last, ...ending });
      // Writes keep their order, so the next run starts after this end, and often in the same commit.
      releaseSlot?.();
      if (!(await finishing)) return { failure: { message: "The run was cancelled." } };
      if (failure)
        context.log.warn({ providerId: run.provider.id, runId: run.id, error: failure.message }, "A run failed");
      return result;
    } catch (error) {
      logUnstored(context, run, "end")(error);
      // A run must not stay open because its end could not be stored, or its provider would never run again.
      if (failure) await sleep(RETRY_MS, undefined, { signal: stopping }).catch(() => {});
      else result = { failure: { message: `The items could not be stored. ${messageOf(error)}` } };
    }
  }
  return { failure: { message: "The app is shutting down." } };
}

/** Takes one started run through its plugin to the commit of its end. It never rejects. */
export function executeRun(context: EngineContext, execution: Execution): Promise<RunResult> {
  const { write } = context.store;
  const { run } = execution;
  const runId = run.id;
  const log = new RunLog((lines) => void write.saveLog({ runId, log: lines }).catch(logUnstored(context, run, "log")));
  const onLateFault = (error: string): void =>
    void ended.then(() => write.failFinishedRun({ runId, error })).catch(logUnstored(context, run, "late failure"));
  const ended: Promise<RunResult> = collect(context, execution, { log, onLateFault })
    .catch((error): RunResult => ({ failure: failureIn(error) }))
    .then((result) => finish(context, execution, { ...result, log: log.close() }));
  return ended;
}
