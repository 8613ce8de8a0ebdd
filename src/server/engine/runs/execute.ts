import { setTimeout as sleep } from "node:timers/promises";
import type { Progress } from "@/core";
import { messageOf } from "../../model/errors";
import type { LogLine } from "../../model/views";
import type { Failure, Job, Outcome, PlainRequest, Yield } from "../../sandbox/protocol";
import { failureIn } from "../../sandbox/task";
import type { Harvest, StartedRun } from "../../store";
import type { Parts } from "../parts";
import { patchedConfig } from "../plugins/configure";
import { openSecrets } from "../plugins/secrets";
import { endingOf } from "./ending";
import { RunLog } from "./run-log";

const RETRY_MS = 2000;

/** `cancelled` stops the plugin. `stopping` is the end of this node's work, which leaves the run open, to be taken up again. */
export type Execution = {
  run: StartedRun;
  request?: PlainRequest;
  cancelled?: AbortSignal;
  stopping: AbortSignal;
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

type Listeners = { log: RunLog; onLateFault(message: string): void };

async function collect(
  parts: Parts,
  { run, request, cancelled, vacate }: Execution,
  { log, onLateFault }: Listeners,
): Promise<RunResult> {
  const { store, vault, sites, clock } = parts;
  const { id: runId, provider } = run;
  await parts.registry.expect(provider.plugin);
  const plugin = parts.registry.usable(provider.plugin, "provider");
  let { state, config: stored } = provider;
  let { config, redact } = openSecrets(stored, vault);

  const harvestOf = ({ items, backfill, skipped, state, details, configPatch }: Yield): Harvest => ({
    items,
    backfill,
    skipped,
    state,
    details,
    config: patchedConfig(parts, { plugin, stored, patch: configPatch }),
  });
  // Progress is not worth failing a run for; its end is stored in any case.
  const report = (progress: Progress): void => void store.write.reportProgress({ runId, ...progress }).catch(() => {});
  let [started, toldWaiting] = [false, false];
  try {
    const outcome = await parts.sandbox.run({
      code: plugin.code,
      job: () => ({ type: run.kind, config, state, request, runId }) as Job,
      timeoutSeconds: provider.timeoutSeconds,
      signal: cancelled,
      async emit(handed) {
        const harvest = harvestOf(handed);
        await store.write.storeEmitted({ runId, harvest });
        [state, stored] = [harvest.state ?? state, harvest.config?.to ?? stored];
        if (harvest.config) ({ config, redact } = openSecrets(stored, vault));
      },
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
    return { outcome, harvest: harvestOf(outcome) };
  } catch (error) {
    return { failure: failureIn(error, redact) };
  }
}

async function finish(
  parts: Parts,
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
      // A run must not stay open because its end could not be stored, or its provider would never run again.
      if (failure) await sleep(RETRY_MS, undefined, { signal: stopping }).catch(() => {});
      else result = { failure: { message: `The items could not be stored. ${messageOf(error)}` } };
    }
  }
  return { failure: { message: "The app is shutting down." } };
}

/** Takes one started run through its plugin to the commit of its end. It never rejects. */
export function executeRun(parts: Parts, execution: Execution): Promise<RunResult> {
  const { write } = parts.store;
  const runId = execution.run.id;
  const log = new RunLog((lines) => void write.saveLog({ runId, log: lines }).catch(() => {}));
  const onLateFault = (error: string): void =>
    void ended.then(() => write.failAfterwards({ runId, error })).catch(() => {});
  const ended: Promise<RunResult> = collect(parts, execution, { log, onLateFault })
    .catch((error): RunResult => ({ failure: failureIn(error) }))
    .then((result) => finish(parts, execution, { ...result, log: log.close() }));
  return ended;
}
