// Runs a provider's `collect`, `listen` or `receive` function, and passes the items that it produces to batches.ts.

import { once } from "node:events";
import type { ProviderContext, SourceDetails } from "@/core";
import { httpUrlOf } from "../../content/urls";
import type { CollectedBatch } from "../../model/collected-batch";
import { messageOf } from "../../model/errors";
import { LIMITS, megabytes } from "../../model/limits";
import type { Outcome, PlainRequest, PlainResponse } from "../protocol";
import { BatchSender, buildPreview, requireItemList } from "./batches";
import { toSafeText } from "./failure";
import type { InstanceJob, PluginInstance } from "./instance";
import { canRunConcurrently, type LoadedPlugin } from "./plugin";
import { createProgressReporter } from "./progress";
import type { RunningJob } from "./running-job";

function toRequest({ url, method, headers, body }: PlainRequest): Request {
  return new Request(url, { method, headers, body: body?.length ? Buffer.from(body) : undefined });
}

async function toPlainResponse(response: Response): Promise<PlainResponse> {
  const body = new Uint8Array(await response.arrayBuffer());
  if (body.length > LIMITS.receiveBytes) {
    throw new Error(`receive answered with more than ${megabytes(LIMITS.receiveBytes)}.`);
  }
  return { status: response.status, headers: [...response.headers], body };
}

function sanitiseUrl(given?: string): string | undefined {
  const url = httpUrlOf(given);
  return url && url.length < 1000 ? url : undefined;
}

/** Returns the usable part of what a plugin passed to `describe`. Empty and invalid values are left out. */
function sanitiseDetails({ name, siteUrl, iconUrl }: SourceDetails): SourceDetails {
  const details = {
    name: name && toSafeText(String(name).trim(), 200),
    siteUrl: sanitiseUrl(siteUrl),
    iconUrl: sanitiseUrl(iconUrl),
  };
  return Object.fromEntries(Object.entries(details).filter(([, value]) => value));
}

/** Asks the server which of these keys the provider has collected before. A long list takes several calls. */
async function findKnownKeys(runningJob: RunningJob, keys: string[]): Promise<Set<string>> {
  const known = new Set<string>();
  for (let start = 0; start < keys.length; start += LIMITS.batchItems) {
    const input = keys.slice(start, start + LIMITS.batchItems).map(String);
    const found = await runningJob.call<string[]>({ method: "knownKeys", input }).reply;
    for (const key of found) known.add(key);
  }
  return known;
}

/**
 * Calls `refresh` now, and again whenever another run of the provider may have stored something. This is how a listener
 * sees the changes that the plugin's `receive` makes to the state and the settings. Resolves after the first refresh.
 */
function refreshWhenStale(runningJob: RunningJob, refresh: () => Promise<void>): Promise<void> {
  let latestRefresh = Promise.resolve();
  let isQueued = false;
  runningJob.onStale = () => {
    // Refreshes run one at a time. If one is queued and has not begun, it will pick up this change too.
    if (isQueued) return;
    isQueued = true;
    latestRefresh = latestRefresh
      .then(() => {
        isQueued = false;
        return refresh();
      })
      .catch((error) => {
        if (runningJob.signal.aborted) return;
        runningJob.warnOnce(`The listener could not read the changes that receive stored. ${messageOf(error)}`);
      });
  };
  runningJob.onStale();
  return latestRefresh;
}

function lateEmitError(job: InstanceJob): Error {
  const advice =
    job.type === "listen" ? "listen must not return while it listens: await the end of `signal`" : "Await each emit";
  return new Error(`emit was called after the run had ended, and stored nothing. ${advice}.`);
}

/**
 * Runs a provider's code. Items that it passes to `emit` are stored while it runs, and items that it returns are stored
 * at its end. A preview stores nothing, and returns a sample of the items instead.
 */
export async function runProvider(
  runningJob: RunningJob,
  { plugin, job, instance }: { plugin: LoadedPlugin; job: InstanceJob; instance: PluginInstance },
): Promise<Outcome> {
  const sender = new BatchSender(runningJob, job);
  const isPreview = job.type === "preview";
  let previewItems: unknown[] = [];
  let details: SourceDetails | undefined;
  let postponeSeconds: number | undefined;
  const takeChanges = (): CollectedBatch => ({ ...instance.takeChanges(), details });

  const context: ProviderContext = Object.assign(instance.context, {
    preview: isPreview,
    status: createProgressReporter(runningJob),
    knownKeys: async (keys) => (isPreview ? new Set() : findKnownKeys(runningJob, keys)),
    describe(given): void {
      details = { ...details, ...sanitiseDetails(given) };
    },
    postpone({ seconds }): void {
      if (Number.isFinite(seconds)) postponeSeconds = seconds;
    },
    async emit(given, options): Promise<void> {
      if (runningJob.hasSucceeded) throw lateEmitError(job);
      const items = requireItemList(given, "emit was given");
      if (isPreview) previewItems = previewItems.concat(items);
      else await sender.emit(items, { ...takeChanges(), backfill: Boolean(options?.backfill) });
    },
  } satisfies Partial<ProviderContext>);

  if (job.type === "listen") {
    if (canRunConcurrently(plugin)) {
      await refreshWhenStale(runningJob, () => instance.refresh(() => sender.readShared()));
    }
    runningJob.signal.throwIfAborted();
    const listening = plugin.listen?.(context);
    // A `listen` that is not async has only registered callbacks, so the job stays open until it is stopped.
    if (listening instanceof Promise) await listening;
    else await once(runningJob.signal, "abort");
    return sender.finish([], takeChanges());
  }

  let items: unknown[] = [];
  let response: PlainResponse | undefined;
  if (job.type === "receive") {
    const result = await plugin.receive?.(toRequest(job.request), context);
    if (result instanceof Response) response = await toPlainResponse(result);
    else if (result !== undefined) items = requireItemList(result, "receive returned");
  } else {
    const result = await plugin.collect?.(context);
    if (result !== undefined) items = requireItemList(result, "collect returned");
  }

  if (isPreview) return { value: buildPreview(previewItems.concat(items), takeChanges()) };
  const lastBatch = await sender.finish(items, takeChanges());
  return { ...lastBatch, postponeSeconds, value: response };
}
