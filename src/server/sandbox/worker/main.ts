// The entry point of a worker process, which is the only place where plugin code runs. It receives jobs from the
// server, runs them concurrently, and reports how each one ended.
import { setTimeout as sleep } from "node:timers/promises";
import { HEARTBEAT_MS, type JobMessage, type Outcome, type ToWorker } from "../protocol";
import { receiveReply, sendToServer } from "./channel";
import { runProvider } from "./collect";
import { pluginStackFrames, toFailure, toSafeText } from "./failure";
import { createInstance } from "./instance";
import { loadPlugin, manifestOf, validateConfig } from "./plugin";
import { currentJob, RunningJob } from "./running-job";

const runningJobs = new Map<number, RunningJob>();

/** Loads the plugin, and calls the function that the job asks for. */
async function callPlugin(runningJob: RunningJob, { path, job, setup }: JobMessage): Promise<Outcome> {
  const plugin = await loadPlugin(path);
  if (job.type === "inspect") return { value: manifestOf(plugin) };
  if (job.type === "configure") return { value: await validateConfig(plugin, job.config) };

  const instance = await createInstance(runningJob, { plugin, job, setup });
  const isDisplayJob = job.type === "deliver" || job.type === "status";
  if (!isDisplayJob) return runProvider(runningJob, { plugin, job, instance });

  const context = Object.assign(instance.context, {
    deliveryId: job.deliveryId,
    digest: job.type === "deliver" && job.digest,
  });
  if (job.type === "deliver") await plugin.onItems?.(job.items, context);
  else await plugin.onStatus?.(job.run, context);
  return instance.takeChanges();
}

/** Runs a job to its end, and reports its outcome or its failure to the server. */
async function runJob(runningJob: RunningJob, message: JobMessage): Promise<void> {
  const { id } = runningJob;
  runningJobs.set(id, runningJob);
  sendToServer({ type: "started", id });
  try {
    const outcome = await callPlugin(runningJob, message);
    // Node reports an unhandled rejection only after the current turn of the event loop. Waiting for the next turn
    // lets such a rejection fail this job before it is reported as a success.
    await sleep(0);
    runningJob.succeed(outcome);
  } catch (error) {
    const frames = pluginStackFrames(error);
    if (frames.length) {
      runningJob.send({ type: "log", id, level: "error", message: toSafeText(`Thrown at ${frames.join(" ← ")}`) });
    }
    runningJob.fail(toFailure(error));
  } finally {
    runningJobs.delete(id);
  }
}

function onMessage(message: ToWorker): void {
  switch (message.type) {
    case "job": {
      const runningJob = new RunningJob(message.id);
      void currentJob.run(runningJob, () => runJob(runningJob, message));
      break;
    }
    case "reply":
      receiveReply(message);
      break;
    case "abort":
      runningJobs.get(message.id)?.abort(new DOMException(message.reason, "AbortError"));
      break;
    case "stale": {
      const runningJob = runningJobs.get(message.id);
      if (runningJob) currentJob.run(runningJob, () => runningJob.onStale?.());
      break;
    }
  }
}

/** Fails the job whose code threw the error. If no running job did, the error is reported to the server. */
function onUncaughtError(thrown: unknown, prefix: string): void {
  const runningJob = currentJob.getStore();
  // Ending a job aborts whatever it still had in progress, such as a request. The resulting rejections are ignored.
  if (runningJob?.hasEnded && thrown === runningJob.signal.reason) return;
  const message = toSafeText(`${prefix}: ${toFailure(thrown).message}`);
  if (runningJob && !runningJob.hasEnded) runningJob.fail({ message, crashed: true });
  else sendToServer({ type: "uncaught", message, id: runningJob?.id });
}

/** Redirects a standard stream, so that what a plugin prints goes to the log of its run. */
function captureOutput(stream: NodeJS.WriteStream, level: "info" | "warn"): void {
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const runningJob = currentJob.getStore();
    if (runningJob) {
      const text = typeof chunk === "string" ? chunk : Buffer.from(chunk).toString();
      runningJob.log(level, text.trimEnd());
    }
    const callback = rest.find((argument) => typeof argument === "function");
    if (callback) process.nextTick(callback);
    return true;
  };
}

// Node has already read this variable, and plugins must not see any of the server's environment.
delete process.env.NODE_EXTRA_CA_CERTS;
captureOutput(process.stdout, "info");
captureOutput(process.stderr, "warn");
// Libraries call the global `fetch`, and their requests must follow the network policy too.
globalThis.fetch = (input, init) =>
  currentJob.getStore()?.fetch?.(input, init) ??
  Promise.reject(new Error("fetch works only during a run, not while the plugin loads."));

process.on("uncaughtException", (error) => onUncaughtError(error, "An error that nothing caught"));
process.on("unhandledRejection", (error) => onUncaughtError(error, "A rejection that nothing handled"));
process.on("disconnect", () => process.exit());
// Exit if the server has gone already. It may have been killed while this file was loading, before it could tell its
// reaper (see reaper.ts) to kill this process too.
if (!process.connected) process.exit();
// Ctrl-C signals the whole process group. Workers ignore it, because the server stops them as part of its shutdown.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
process.on("message", onMessage);
setInterval(() => sendToServer({ type: "heartbeat" }), HEARTBEAT_MS);
