import { format } from "node:util";
import type { JsonObject, Log } from "@/core";
import type { PluginContext } from "@/core/plugin";
import type { CollectedBatch } from "../../model/collected-batch";
import { describeFields } from "../../model/errors";
import { connect } from "../../net/connect";
import { HttpClient, type Release } from "../../net/http";
import type { Job, SharedData, WorkerSetup } from "../protocol";
import { ConfigTracker } from "./config";
import { type LoadedPlugin, listensAndReceives, parseConfig } from "./plugin";
import type { Scope } from "./scope";
import { StateTracker } from "./state";

export type InstanceJob = Extract<Job, { state: string }>;

/** A provider or display at work: its context, and what it has changed there since the last hand-over. */
export type Instance = {
  context: PluginContext<JsonObject, JsonObject>;
  takeChanges(): Pick<CollectedBatch, "state" | "stateBefore" | "configPatch">;
  /** Takes in what other runs have stored. `read` must be answered after all that was handed over so far is stored. */
  refresh(read: () => Promise<SharedData>): Promise<void>;
};

let client: HttpClient | undefined;

function logOf(scope: Scope): Log {
  const at =
    (level: Parameters<Scope["log"]>[0]) =>
    (...values: unknown[]) =>
      scope.log(level, format(...values));
  return Object.assign(at("info"), { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") });
}

async function permit(scope: Scope, url: URL): Promise<Release> {
  const { callId, reply } = scope.call({ method: "permit", input: url.host });
  await reply;
  return (pauseSeconds) => scope.send({ type: "release", id: scope.id, callId, pauseSeconds });
}

export async function createInstance(
  scope: Scope,
  { plugin, job, setup }: { plugin: LoadedPlugin; job: InstanceJob; setup: WorkerSetup },
): Promise<Instance> {
  const parsed = await parseConfig(plugin, job.config);
  if ("errors" in parsed) throw new Error(`The settings do not fit the plugin. ${describeFields(parsed.errors)}`);

  if (!client?.follows(setup.policy)) client = new HttpClient(setup.policy);
  // A display is left out of the sites' queues: one that is slow must delay only itself.
  const isDisplay = job.type === "deliver" || job.type === "status";
  scope.fetch = client.fetchWithin({
    signal: scope.signal,
    streaming: job.type === "background" || job.type === "listen",
    permit: isDisplay ? undefined : (url) => permit(scope, url),
  });

  const context: Instance["context"] = {
    config: parsed.config as JsonObject,
    state: JSON.parse(job.state),
    updateConfig: (change) => config.update(change),
    fetch: scope.fetch,
    connect: (target) => connect(target, setup.policy.allowHosts, scope.signal),
    signal: scope.signal,
    log: logOf(scope),
    publicUrl: setup.publicUrl,
  };

  const state = new StateTracker(context, { scope, initial: job.state, shared: listensAndReceives(plugin) });
  const config: ConfigTracker = new ConfigTracker(context, { scope, plugin, initial: job.config });
  return {
    context,
    takeChanges: () => ({ ...state.takeChange(), configPatch: config.takeChange() }),
    async refresh(read): Promise<void> {
      const updateState = state.beginRefresh();
      const updateConfig = config.beginRefresh();
      const stored = await read();
      updateState(stored.state);
      await updateConfig(stored.config);
    },
  };
}
