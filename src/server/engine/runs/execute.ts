import { setTimeout as sleep } from "node:timers/promises";
import type { Progress } from "@/core";
import { messageOf } from "../../model/errors";
import type { Failure, Job, Outcome, PlainRequest, Yield } from "../../sandbox/protocol";
import { failureIn } from "../../sandbox/task";
import type { Harvest, StartedRun } from "../../store";
import type { Parts } from "../parts";
import { patchedConfig } from "../plugins/configure";
import { openSecrets } from "../plugins/secrets";
import { endingOf } from "./ending";
import { RunLog } from "./run-log";

const RETRY_MS = 2000;

/** `cancelled` stops the plugin. `stopping` is the app's end, which leaves the run open, to be taken up again. */
export type Execution = { run: StartedRun; request?: PlainRequest; cancelled?: AbortSignal; stopping: AbortSignal };

export type RunResult = { outcome: Outcome; harvest: Harvest; failure?: undefined } | { failure: Failure };

function redactProgress({ percent, message, parts }: Progress, redact: (text: string) => string): Progress {
  return {
    percent,
    message: message && redact(message),
    parts: parts?.map((part) => ({ ...part, message: part.message && redact(part.message) })),
  };
}

async function collect(parts: Parts, { run, request, cancelled }: Execution, log: RunLog): Promise<RunResult> {
  const { store, vault, sites, clock } = parts;
  const { id: runId, provider } = run;
  const plugin = parts.registry.usable(provider.plugin, "provider");
  let { state, config: stored } = provider;
  let { config, redact } = openSecrets(stored, vault);

  const harvestOf = ({ items, backfill, skipped, state, details, configPatch }: Yield): Harvest => ({
    ...{ items, backfill, skipped, state, details },
    config: patchedConfig(parts, { plugin, stored, patch: configPatch }),
  });
  try {
    const outcome = await parts.sandbox.run({
      code: plugin.code,
      job: () => ({ type: run.kind, config, state, request }) as Job,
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
      // Progress and log lines are not worth failing a run for; its end is stored in any case.
      progress: (progress) =>
        void store.write.reportProgress({ runId, ...redactProgress(progress, redact) }).catch(() => {}),
      log: (level, message) => log.add({ at: clock.now().toISOString(), level, message: redact(message) }),
    });
    return { outcome, harvest: harvestOf(outcome) };
  } catch (error) {
    return { failure: failureIn(error, redact) };
  }
}

/** Takes one started run through its plugin to the commit of its end. It never rejects. */
export async function executeRun(parts: Parts, execution: Execution): Promise<RunResult> {
  const { store, clock } = parts;
  const { run, stopping } = execution;
  const runLog = new RunLog((log) => void store.write.saveLog({ runId: run.id, log }).catch(() => {}));
  let result = await collect(parts, execution, runLog).catch((error): RunResult => ({ failure: failureIn(error) }));
  const log = runLog.close();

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
      if (!(await store.write.finishRun({ runId: run.id, log, harvest, ...ending })))
        return { failure: { message: "The run was cancelled." } };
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
