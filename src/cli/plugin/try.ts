import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize } from "node:v8";
import type { Item, JsonObject, Progress } from "@/core";
import { readSource } from "@/server/engine/plugins/source";
import type { PreparedItem } from "@/server/intake/prepare";
import type { CollectedBatch } from "@/server/model/collected-batch";
import type { Manifest } from "@/server/model/manifest";
import { queuedKindOf } from "@/server/model/run-kind";
import type { LogLine } from "@/server/model/views";
import type { Job } from "@/server/sandbox/protocol";
import { createSupervisor } from "@/server/sandbox/supervisor";
import type { PlainResponse } from "@/server/sandbox/worker/collect";
import { readSettings } from "@/server/settings";

const PUBLIC_URL = "http://127.0.0.1:3000";
/** How long to watch for a failure in what the plugin left running. */
const AFTERMATH_MS = 300;

export type Trial = { file: string; config: JsonObject; state: JsonObject; body: string; timeout?: number };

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

function jobFor(manifest: Manifest, { config, state, body }: Trial): Job {
  const instance = { config, state: JSON.stringify(state) };
  if (manifest.kind === "display")
    return { ...instance, type: "deliver", items: sampleItems(), deliveryId: crypto.randomUUID(), digest: false };
  const type = queuedKindOf(manifest);
  if (type && !(body && manifest.receives)) return { ...instance, type };
  const headers: [string, string][] = [["content-type", /^\s*[[{]/.test(body) ? "application/json" : "text/plain"]];
  return {
    ...instance,
    type: "receive",
    runId: 1,
    request: { method: "POST", url: `${PUBLIC_URL}/receive/trial`, headers, body: Buffer.from(body) },
  };
}

/** Runs a plugin once, in a real worker under the real limits, with no server and no store. */
export async function tryPlugin(trial: Trial, report: (event: TrialEvent) => void): Promise<void> {
  if (!existsSync(trial.file)) throw new Error(`There is no file or folder ${trial.file}.`);
  const sandbox = createSupervisor(readSettings(process.env), PUBLIC_URL);
  const cache = await mkdtemp(join(tmpdir(), "infoagg-try-"));
  const lateFaults: string[] = [];
  const totals = { items: 0, skipped: 0, state: trial.state };
  let { config } = trial;

  /** A trial has no store, and a token that the plugin rotated exists nowhere else. So it is printed in full. */
  async function showSettings(patch: JsonObject): Promise<void> {
    config = { ...config, ...patch };
    const message = `The plugin changed its settings, which a trial does not store. They are now: ${JSON.stringify(config)}`;
    report({ type: "log", level: "warn", message });
  }

  async function emit({ items, skipped = 0, state, configPatch }: CollectedBatch): Promise<void> {
    if (configPatch) await showSettings(configPatch);
    const prepared: PreparedItem[] = items ? deserialize(items) : [];
    for (const { hash: _hash, bytes: _bytes, words: _words, ...item } of prepared) report({ type: "item", item });
    Object.assign(
      totals,
      { items: totals.items + prepared.length, skipped: totals.skipped + skipped },
      state && { state: JSON.parse(state) },
    );
  }

  try {
    const source = await readSource(sandbox, { path: resolve(trial.file), cache });
    if ("error" in source) throw new Error(source.error);
    const { manifest, code } = source.loaded;
    report({ type: "manifest", manifest });

    const job = jobFor(manifest, trial);
    // A listener never ends by itself, so it is given a while.
    const enough = new AbortController();
    const { signal } = enough;
    const listens = job.type === "listen";
    const outcome = await sandbox
      .run({
        code,
        job: () => job,
        timeoutSeconds: listens ? 60 : (trial.timeout ?? 60),
        signal,
        emit,
        saveSecrets: showSettings,
        readShared: async () => ({ config, state: JSON.stringify(totals.state) }),
        started: () => listens && setTimeout(() => enough.abort(), (trial.timeout ?? 5) * 1000).unref(),
        lateFault: (message) => lateFaults.push(message),
        progress: (status) => report({ type: "status", status }),
        log: (level, message) => report({ type: "log", level, message }),
      })
      .catch((error) => (signal.aborted ? undefined : Promise.reject(error)));
    await emit(outcome ?? {});
    const response = outcome?.value as PlainResponse | undefined;
    if (response) report({ type: "response", status: response.status, body: Buffer.from(response.body).toString() });
    await sleep(AFTERMATH_MS);
    if (lateFaults[0]) throw new Error(lateFaults[0]);
    report({ type: "done", ...totals });
  } finally {
    await sandbox.stop();
    await rm(cache, { recursive: true, force: true });
  }
}
