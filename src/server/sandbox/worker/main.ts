// The entry point of a worker process: the only place where plugin code runs.
import { setTimeout as sleep } from "node:timers/promises";
import { BEAT_MS, type ToWorker } from "../protocol";
import { receiveReply, send } from "./channel";
import { clip, failureOf, ownFrames } from "./failure";
import { perform } from "./perform";
import { currentScope, Scope } from "./scope";

const scopes = new Map<number, Scope>();

async function run(message: Extract<ToWorker, { type: "job" }>, scope: Scope): Promise<void> {
  scopes.set(scope.id, scope);
  send({ type: "started", id: scope.id });
  try {
    const outcome = await perform(scope, message);
    // A rejection that the plugin left unhandled surfaces only on a later turn, and belongs to this job.
    await sleep(0);
    scope.succeed(outcome);
  } catch (error) {
    const frames = ownFrames(error);
    if (frames.length)
      scope.send({ type: "log", id: scope.id, level: "error", message: clip(`Thrown at ${frames.join(" ← ")}`) });
    scope.fail(failureOf(error));
  } finally {
    scopes.delete(scope.id);
  }
}

function onFault(thrown: unknown, kind: string): void {
  const scope = currentScope.getStore();
  // What a job had under way when it ended is expected to fail.
  if (scope?.ended && thrown === scope.signal.reason) return;
  const message = clip(`${kind}: ${failureOf(thrown).message}`);
  if (scope && !scope.ended) scope.fail({ message, crashed: true });
  else send({ type: "stray", message, id: scope?.id });
}

/** Sends what a plugin prints to the log of its run. */
function captureOutput(stream: NodeJS.WriteStream, level: "info" | "warn"): void {
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    currentScope.getStore()?.log(level, (typeof chunk === "string" ? chunk : Buffer.from(chunk).toString()).trimEnd());
    const done = rest.find((argument) => typeof argument === "function");
    if (done) process.nextTick(done);
    return true;
  };
}

// Node has read it by now, and a plugin gets nothing of the server's environment.
delete process.env.NODE_EXTRA_CA_CERTS;
captureOutput(process.stdout, "info");
captureOutput(process.stderr, "warn");
globalThis.fetch = (input, init) =>
  currentScope.getStore()?.fetch?.(input, init) ??
  Promise.reject(new Error("fetch works only during a run, not while the plugin loads."));

process.on("uncaughtException", (error) => onFault(error, "An error that nothing caught"));
process.on("unhandledRejection", (error) => onFault(error, "A rejection that nothing handled"));
process.on("disconnect", () => process.exit());
// The server may have been killed while this file was loading, and before its reaper knew of this process.
if (!process.connected) process.exit();
// Ctrl-C reaches the whole process group. It is for the server, which ends its workers in order.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
process.on("message", (message: ToWorker) => {
  if (message.type === "reply") receiveReply(message);
  else if (message.type === "abort") scopes.get(message.id)?.abort(new DOMException(message.reason, "AbortError"));
  else if (message.type === "stale") {
    const scope = scopes.get(message.id);
    if (scope) currentScope.run(scope, () => scope.onStale?.());
  } else {
    const scope = new Scope(message.id);
    void currentScope.run(scope, () => run(message, scope));
  }
});
setInterval(() => send({ type: "beat" }), BEAT_MS);
