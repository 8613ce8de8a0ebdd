import { once } from "node:events";
import type { ProviderContext, SourceDetails } from "@/core";
import { httpUrlOf } from "../../content/urls";
import type { CollectedBatch } from "../../model/collected-batch";
import { messageOf } from "../../model/errors";
import { LIMITS, megabytes } from "../../model/limits";
import type { Outcome, PlainRequest } from "../protocol";
import { listOfItems } from "./batches";
import { clip } from "./failure";
import type { Instance, InstanceJob } from "./instance";
import { Outbox } from "./outbox";
import { type LoadedPlugin, listensAndReceives } from "./plugin";
import { previewOf } from "./preview";
import { progressReporter } from "./progress";
import type { Scope } from "./scope";

export type PlainResponse = { status: number; headers: [string, string][]; body: Uint8Array };

function tidyDetails({ name, siteUrl, iconUrl }: SourceDetails): SourceDetails {
  const address = (given?: string): string | undefined => {
    const url = httpUrlOf(given);
    return url && url.length < 1000 ? url : undefined;
  };
  const all = { name: name && clip(String(name).trim(), 200), siteUrl: address(siteUrl), iconUrl: address(iconUrl) };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}

async function knownKeys(scope: Scope, keys: string[]): Promise<Set<string>> {
  const known = new Set<string>();
  for (let start = 0; start < keys.length; start += LIMITS.batchItems) {
    const input = keys.slice(start, start + LIMITS.batchItems).map(String);
    for (const key of await scope.call<string[]>({ method: "knownKeys", input }).reply) known.add(key);
  }
  return known;
}

function requestOf({ url, method, headers, body }: PlainRequest): Request {
  return new Request(url, { method, headers, body: body?.length ? Buffer.from(body) : undefined });
}

async function plainResponse(response: Response): Promise<PlainResponse> {
  const body = new Uint8Array(await response.arrayBuffer());
  if (body.length > LIMITS.receiveBytes)
    throw new Error(`receive answered with more than ${megabytes(LIMITS.receiveBytes)}.`);
  return { status: response.status, headers: [...response.headers], body };
}

/** Keeps a listener's state and settings up to date with what `receive` stores. It resolves after the first refresh. */
function followOtherRuns(scope: Scope, refresh: () => Promise<void>): Promise<void> {
  let latest = Promise.resolve();
  let isQueued = false;
  // Refreshes run one at a time, and one that has not begun yet covers every change so far.
  scope.onStale = () => {
    if (isQueued) return;
    isQueued = true;
    latest = latest
      .then(() => {
        isQueued = false;
        return refresh();
      })
      .catch((error) => {
        if (!scope.signal.aborted) scope.warnOnce(`The listener did not get what receive stored. ${messageOf(error)}`);
      });
  };
  scope.onStale();
  return latest;
}

/** Runs a provider's `collect`, `listen` or `receive`. */
export async function collect(
  scope: Scope,
  { plugin, job, instance }: { plugin: LoadedPlugin; job: InstanceJob; instance: Instance },
): Promise<Outcome> {
  const outbox = new Outbox(scope, job);
  const preview = job.type === "preview";
  let previewed: unknown[] = [];
  let details: SourceDetails | undefined;
  let postponeSeconds: number | undefined;
  const changes = (): CollectedBatch => ({ ...instance.takeChanges(), details });

  const context: ProviderContext = Object.assign(instance.context, {
    preview,
    status: progressReporter(scope),
    knownKeys: async (keys) => (preview ? new Set() : knownKeys(scope, keys)),
    describe(given): void {
      details = { ...details, ...tidyDetails(given) };
    },
    postpone({ seconds }): void {
      if (Number.isFinite(seconds)) postponeSeconds = seconds;
    },
    async emit(given, options): Promise<void> {
      if (scope.succeeded) {
        const advice =
          job.type === "listen"
            ? "listen must not return while it listens: await the end of `signal`"
            : "Await each emit";
        throw new Error(`emit was called after the run had ended, and stored nothing. ${advice}.`);
      }
      const items = listOfItems(given, "emit was given");
      if (preview) previewed = previewed.concat(items);
      else await outbox.emit(items, { ...changes(), backfill: Boolean(options?.backfill) });
    },
  } satisfies Partial<ProviderContext>);

  if (job.type === "listen") {
    if (listensAndReceives(plugin)) await followOtherRuns(scope, () => instance.refresh(() => outbox.readShared()));
    scope.signal.throwIfAborted();
    const listening = plugin.listen?.(context);
    // A plain function has set up its callbacks, and they are the listener.
    await (listening instanceof Promise ? listening : once(scope.signal, "abort"));
    return outbox.finish([], changes());
  }
  const result = await (job.type === "receive"
    ? plugin.receive?.(requestOf(job.request), context)
    : plugin.collect?.(context));
  const response = job.type === "receive" && result instanceof Response ? await plainResponse(result) : undefined;
  const items =
    response || result === undefined
      ? []
      : listOfItems(result, `${job.type === "receive" ? "receive" : "collect"} returned`);
  if (preview) return { value: previewOf(previewed.concat(items), changes()) };
  return { ...(await outbox.finish(items, changes())), postponeSeconds, value: response };
}
