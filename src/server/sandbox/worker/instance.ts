import { format } from "node:util";
import type { JsonObject, Log } from "@/core";
import type { PluginContext } from "@/core/plugin";
import { describeFields, messageOf } from "../../model/errors";
import { isObject } from "../../model/json";
import { LIMITS, megabytes } from "../../model/limits";
import { connect } from "../../net/connect";
import { HttpClient, type Release } from "../../net/http";
import type { Job, WorkerSetup, Yield } from "../protocol";
import { type LoadedPlugin, parseConfig } from "./plugin";
import type { Scope } from "./scope";

export type InstanceJob = Extract<Job, { state: string }>;

/** A provider or display at work: its context, and what it has changed there since the last hand-over. */
export type Instance = {
  context: PluginContext<JsonObject, JsonObject>;
  takeChanges(): Pick<Yield, "state" | "configPatch">;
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

function serialise(what: string, value: unknown, maxBytes: number): string {
  if (!isObject(value)) throw new Error(`The plugin's ${what} must be an object.`);
  let json: string;
  try {
    json = JSON.stringify(value, (key, part) => {
      if (part instanceof Set || part instanceof Map)
        throw new Error(`"${key}" is a ${part.constructor.name}. Use an array or an object.`);
      return part;
    });
  } catch (error) {
    throw new Error(`The plugin's ${what} cannot be stored as JSON: ${messageOf(error).split("\n")[0]}`);
  }
  if (json.length > maxBytes)
    throw new Error(`The plugin's ${what} is ${megabytes(json.length)}, and can be at most ${megabytes(maxBytes)}.`);
  return json;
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

  let savedState = job.state;
  let patch: JsonObject | undefined;
  const context: Instance["context"] = {
    config: parsed.config as JsonObject,
    state: JSON.parse(job.state),
    updateConfig(change): void {
      patch = { ...patch, ...change };
      Object.assign(context.config, change);
    },
    fetch: scope.fetch,
    connect: (target) => connect(target, setup.policy.allowHosts, scope.signal),
    signal: scope.signal,
    log: logOf(scope),
    publicUrl: setup.publicUrl,
  };

  function takeChanges(): ReturnType<Instance["takeChanges"]> {
    const state = serialise("state", context.state, LIMITS.stateBytes);
    const changes = {
      state: state === savedState ? undefined : state,
      configPatch: patch && JSON.parse(serialise("change of settings", patch, LIMITS.configBytes)),
    };
    [savedState, patch] = [state, undefined];
    return changes;
  }
  return { context, takeChanges };
}
