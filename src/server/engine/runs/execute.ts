import { setTimeout as sleep } from "node:timers/promises";
import type { Progress } from "@/core";
import { messageOf } from "../../model/errors";
import type { LogLine } from "../../model/views";
import type { Failure, Job, Outcome, PlainRequest, Yield } from "../../sandbox/protocol";
import { failureIn } from "../../sandbox/task";
import type { Harvest, StartedRun } from "../../store";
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
  vacate?(): void;
};

export type RunResult = { outcome: Outcome; harvest: Harvest; failure?: undefined } | { failure: Failure };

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
  parts: EngineContext,
  { run, request, cancelled, vacate, followsAnother }: Execution,
  { log, onLateFault }: Listeners,
): Promise<RunResult> {
  const { store, bus, sites, clock } = parts;
  const { id: runId, provider } = run;
  await parts.registry.expect(provider.plugin);
  const plugin = parts.registry.usable(provider.plugin, "provider");
  let { state } = provider;
  const warn = (message: string): void => log.warnOnce(clock.now(), message);
  const settings = new ConfigSession(parts, {
    owner: { kind: "provider", id: provider.id },
    stored: followsAnother ? (await store.read.provider(provider.id)).config : provider.config,
    schema: plugin.manifest.configSchema,
    warn,
  });
  const { redact } = settings;
  const sharesState = run.kind === "listen" && plugin.manifest.receives;

  const harvestOf = ({ items, backfill, skipped, state, stateBefore, details }: Yield): Harvest => ({
    items,
    backfill,
    skipped,
    state,
    stateBefore,
    details,
  });
  // Progress is not worth failing a run for; its end is stored in any case.
  const report = (progress: Progress): void =>
    void store.write.reportProgress({ runId, ...progress }).catch(logUnstored(parts, run, "progress"));
  const watchOtherRuns = (onStale: () => void): (() => void) =>
    bus.listen((signal) => {
      if (signal.type === "run" && signal.run.providerId === provider.id && signal.run.id !== runId) onStale();
    });
  let [started, toldWaiting] = [false, false];
  try {
    const outcome = await parts.sandbox.run({
      code: plugin.code,
      job: () => ({ type: run.kind, config: settings.open(), state, request, runId }) as Job,
      timeoutSeconds: provider.timeoutSeconds,
      signal: cancelled,
      async emit(handed) {
        const warnings = await settings.saveWith(handed.configPatch, (config) =>
          store.write.storeEmitted({ runId, harvest: { ...harvestOf(handed), config } }),
        );
        state = handed.state ?? state;
        for (const warning of warnings) warn(warning);
      },
      saveSecrets: (patch) => settings.saveAtOnce(patch),
      readShared: () => settings.refresh(() => store.write.sharedByRuns(runId)),
      watchShared: sharesState ? watchOtherRuns : undefined,
      knownKeys: (keys) => store.read.knownKeys({ providerId: provider.id, keys }),
      permit: (host) => sites.permit(host, { insist: run.requested }),
      progress: (progress) => report(redactProgress(progress, redact)),
      stalled(): void {
        vacate?.();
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
    return { outcome, harvest: { ...harvestOf(outcome), config: settings.changeFor(outcome.configPatch) } };
  } catch (error) {
    return { failure: failureIn(error, redact) };
  }
}

async function finish(
  parts: EngineContext,
  { run, stopping, vacate }: Execution,
  collected: RunResult & { log: LogLine[] },
): Promise<RunResult> {
  const { store, clock } = parts;
  const { log } = collected;
  let result: RunResult = collected;
  while (!stopping.aborted) {
    const { failure } = result;
    const { outcome, harvest } = result.failure ? {} : result;
    const ending = endingOf(run, {
      failure,
      postponeSeconds: outcome?.postponeSeconds,
      now: clock.now(),
      random: Math.random(),
    });
    try {
      const finishing = store.write.finishRun({ runId: run.id, log, harvest, ...ending });
      // Writes keep their order, so the next run starts after this end, and often in the same commit.
      vacate?.();
      if (!(await finishing)) return { failure: { message: "The run was cancelled." } };
      if (failure)
        parts.log.warn({ providerId: run.provider.id, runId: run.id, error: failure.message }, "A run failed");
      return result;
    } catch (error) {
      logUnstored(parts, run, "end")(error);
      // A run must not stay open because its end could not be stored, or its provider would never run again.
      if (failure) await sleep(RETRY_MS, undefined, { signal: stopping }).catch(() => {});
      else result = { failure: { message: `The items could not be stored. ${messageOf(error)}` } };
    }
  }
  return { failure: { message: "The app is shutting down." } };
}

/** Takes one started run through its plugin to the commit of its end. It never rejects. */
export function executeRun(parts: EngineContext, execution: Execution): Promise<RunResult> {
  const { write } = parts.store;
  const { run } = execution;
  const runId = run.id;
  const log = new RunLog((lines) => void write.saveLog({ runId, log: lines }).catch(logUnstored(parts, run, "log")));
  const onLateFault = (error: string): void =>
    void ended.then(() => write.failAfterwards({ runId, error })).catch(logUnstored(parts, run, "late failure"));
  const ended: Promise<RunResult> = collect(parts, execution, { log, onLateFault })
    .catch((error): RunResult => ({ failure: failureIn(error) }))
    .then((result) => finish(parts, execution, { ...result, log: log.close() }));
  return ended;
}
