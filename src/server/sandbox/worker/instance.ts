// Builds the part of a plugin's `context` argument that providers and displays have in common.
import { format } from "node:util";
import type { JsonObject, Log } from "@/core";
import type { PluginContext } from "@/core/plugin";
import type { CollectedBatch } from "../../model/collected-batch";
import { describeFields } from "../../model/errors";
import { connect } from "../../net/connect";
import { HttpClient } from "../../net/http";
import type { ReleasePermit } from "../../net/sites";
import type { Job, SharedData, WorkerSetup } from "../protocol";
import { ConfigTracker, StateTracker } from "./changes";
import { canRunConcurrently, type LoadedPlugin, parseConfig } from "./plugin";
import type { RunningJob } from "./running-job";

/** A job for a particular provider or display, which therefore comes with settings and state. */
export type InstanceJob = Extract<Job, { state: string }>;

/** A provider or a display, for the duration of one job. */
export type PluginInstance = {
  context: PluginContext<JsonObject, JsonObject>;
  /** Returns what the plugin has changed in its state and settings since the last call. */
  takeChanges(): Pick<CollectedBatch, "state" | "stateBefore" | "configPatch">;
  /**
   * Merges the state and settings that other runs have stored into `context`. `read` fetches them, and must first wait
   * until everything that `takeChanges` has returned so far is stored.
   */
  refresh(read: () => Promise<SharedData>): Promise<void>;
};

/** All jobs in this worker share one client, so that they reuse its connections. */
let client: HttpClient | undefined;

/** Returns `context.log`, a function that also has a method for each level. */
function createPluginLog(runningJob: RunningJob): Log {
  function logAt(level: Parameters<RunningJob["log"]>[0]): (...values: unknown[]) => void {
    return (...values) => runningJob.log(level, format(...values));
  }
  const methods = { debug: logAt("debug"), info: logAt("info"), warn: logAt("warn"), error: logAt("error") };
  return Object.assign(logAt("info"), methods);
}

/** Asks the server for a permit to send one request, and waits until the site's rate limit allows it. */
async function acquirePermit(runningJob: RunningJob, url: URL): Promise<ReleasePermit> {
  const { callId, reply } = runningJob.call({ method: "permit", input: url.host });
  await reply;
  return (pauseSeconds) => runningJob.send({ type: "release", id: runningJob.id, callId, pauseSeconds });
}

export async function createInstance(
  runningJob: RunningJob,
  { plugin, job, setup }: { plugin: LoadedPlugin; job: InstanceJob; setup: WorkerSetup },
): Promise<PluginInstance> {
  const parsed = await parseConfig(plugin, job.config);
  if ("errors" in parsed) throw new Error(`The settings do not fit the plugin. ${describeFields(parsed.errors)}`);

  if (!client?.hasSameAllowList(setup.policy)) client = new HttpClient(setup.policy);
  // Displays take no site permits, so that a slow display cannot delay other requests to the same site.
  const isDisplay = job.type === "deliver" || job.type === "status";
  runningJob.fetch = client.createFetch({
    signal: runningJob.signal,
    streaming: job.type === "background" || job.type === "listen",
    permit: isDisplay ? undefined : (url) => acquirePermit(runningJob, url),
  });

  const context: PluginInstance["context"] = {
    config: parsed.config as JsonObject,
    state: JSON.parse(job.state),
    updateConfig: (change) => config.update(change),
    fetch: runningJob.fetch,
    connect: (target) => connect(target, setup.policy.allowHosts, runningJob.signal),
    signal: runningJob.signal,
    log: createPluginLog(runningJob),
    publicUrl: setup.publicUrl,
  };

  const state = new StateTracker(context, { runningJob, initial: job.state, isShared: canRunConcurrently(plugin) });
  const config: ConfigTracker = new ConfigTracker(context, { runningJob, plugin, initial: job.config });
  return {
    context,
    takeChanges: () => ({ ...state.takeChange(), configPatch: config.takeChange() }),
    async refresh(read): Promise<void> {
      const mergeState = state.beginRefresh();
      const mergeConfig = config.beginRefresh();
      const stored = await read();
      mergeState(stored.state);
      await mergeConfig(stored.config);
    },
  };
}
