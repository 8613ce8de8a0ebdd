// Runs a plugin for `infoagg plugin try`. It imports the sandbox, so this file is loaded only when it is needed.
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize } from "node:v8";
import type { Item, JsonObject, Progress } from "@/core";
import { loadPluginFile } from "@/server/engine/plugins/load";
import type { PreparedItem } from "@/server/intake/prepare";
import type { CollectedBatch } from "@/server/model/collected-batch";
import type { Manifest } from "@/server/model/manifest";
import { queuedKindOf } from "@/server/model/run-kind";
import type { LogLine } from "@/server/model/views";
import type { Job, PlainResponse } from "@/server/sandbox/protocol";
import { createSupervisor } from "@/server/sandbox/supervisor";
import { readSettings } from "@/server/settings";

const PUBLIC_URL = "http://127.0.0.1:3000";
const DEFAULT_TIMEOUT_SECONDS = 60;
const DEFAULT_LISTEN_SECONDS = 5;
/** How long to wait after the run for an error from a timer or a promise that the plugin left running. */
const LATE_ERROR_WAIT_MS = 300;

/** What to run, as given on the command line. */
export type Trial = {
  file: string;
  config: JsonObject;
  state: JsonObject;
  /** The request body for a plugin that receives requests. */
  body: string;
  /** In seconds. For a listener it is how long to listen, and for any other plugin the time limit. */
  timeout?: number;
};

export type TrialEvent =
  | { type: "manifest"; manifest: Manifest }
  | { type: "item"; item: Omit<PreparedItem, "hash" | "bytes" | "words"> }
  | { type: "status"; status: Progress }
  | { type: "log"; level: LogLine["level"]; message: string }
  | { type: "response"; status: number; body: string }
  | { type: "done"; items: number; skipped: number; state: JsonObject };

function sampleItems(): Item[] {
  const now = new Date().toISOString();
  return [1, 2].map((id) => ({
    id,
    key: `sample-${id}`,
    title: `Sample item ${id}`,
    text: "This stands in for a collected item.",
    url: `https://example.com/${id}`,
    providerId: 1,
    provider: { name: "Sample", plugin: "manual" },
    read: false,
    starred: false,
    date: now,
    receivedAt: now,
    updatedAt: now,
  }));
}

/**
 * Returns the job for the plugin. A display plugin is sent two sample items. A provider plugin that has `receive` is
 * sent a POST request, if the user gave a body or the plugin has neither `collect` nor `listen`. In any other case, its
 * `collect` or `listen` is called.
 */
function jobFor(manifest: Manifest, { config, state, body }: Trial): Job {
  const instance = { config, state: JSON.stringify(state) };
  if (manifest.kind === "display")
    return { ...instance, type: "deliver", items: sampleItems(), deliveryId: crypto.randomUUID(), digest: false };
  const type = queuedKindOf(manifest);
  if (type && !(body && manifest.receives)) return { ...instance, type };

  const contentType = /^\s*[[{]/.test(body) ? "application/json" : "text/plain";
  const headers: [string, string][] = [["content-type", contentType]];
  return {
    ...instance,
    type: "receive",
    runId: 1,
    request: { method: "POST", url: `${PUBLIC_URL}/receive/trial`, headers, body: Buffer.from(body) },
  };
}

/** Runs a plugin once, in a real worker process with the real limits, but without a server or a store. */
export async function tryPlugin(trial: Trial, report: (event: TrialEvent) => void): Promise<void> {
  if (!existsSync(trial.file)) throw new Error(`There is no file or folder ${trial.file}.`);
  const sandbox = createSupervisor(readSettings(process.env), PUBLIC_URL);
  const cache = await mkdtemp(join(tmpdir(), "infoagg-try-"));
  const lateErrors: string[] = [];
  const totals = { items: 0, skipped: 0, state: trial.state };
  let { config } = trial;

  /**
   * Prints the settings after the plugin has changed them, including the secrets. A trial has no store, so a token that
   * the plugin has just rotated would otherwise be lost.
   */
  async function reportChangedSettings(patch: JsonObject): Promise<void> {
    config = { ...config, ...patch };
    const message = `The plugin changed its settings, which a trial does not store. They are now: ${JSON.stringify(config)}`;
    report({ type: "log", level: "warn", message });
  }

  async function emit({ items, skipped = 0, state, configPatch }: CollectedBatch): Promise<void> {
    if (configPatch) await reportChangedSettings(configPatch);
    const prepared: PreparedItem[] = items ? deserialize(items) : [];
    for (const { hash: _hash, bytes: _bytes, words: _words, ...item } of prepared) report({ type: "item", item });
    totals.items += prepared.length;
    totals.skipped += skipped;
    if (state) totals.state = JSON.parse(state);
  }

  try {
    const source = await loadPluginFile(sandbox, { path: resolve(trial.file), cache });
    if ("error" in source) throw new Error(source.error);
    const { manifest, code } = source.loaded;
    report({ type: "manifest", manifest });

    const job = jobFor(manifest, trial);
    // A listener never ends by itself, so it is aborted after a few seconds. That does not count as a failure.
    const isListener = job.type === "listen";
    const stopListening = new AbortController();
    const { signal } = stopListening;
    const outcome = await sandbox
      .run({
        code,
        job: () => job,
        timeoutSeconds: isListener ? DEFAULT_TIMEOUT_SECONDS : (trial.timeout ?? DEFAULT_TIMEOUT_SECONDS),
        signal,
        emit,
        saveSecrets: reportChangedSettings,
        readShared: async () => ({ config, state: JSON.stringify(totals.state) }),
        onStarted() {
          if (!isListener) return;
          const listenSeconds = trial.timeout ?? DEFAULT_LISTEN_SECONDS;
          setTimeout(() => stopListening.abort(), listenSeconds * 1000).unref();
        },
        onLateError: (message) => lateErrors.push(message),
        onProgress: (status) => report({ type: "status", status }),
        log: (level, message) => report({ type: "log", level, message }),
      })
      .catch((error) => (signal.aborted ? undefined : Promise.reject(error)));
    await emit(outcome ?? {});
    const response = outcome?.value as PlainResponse | undefined;
    if (response) report({ type: "response", status: response.status, body: Buffer.from(response.body).toString() });
    await sleep(LATE_ERROR_WAIT_MS);
    if (lateErrors[0]) throw new Error(lateErrors[0]);
    report({ type: "done", ...totals });
  } finally {
    await sandbox.stop();
    await rm(cache, { recursive: true, force: true });
  }
}
