// Passes the items that a provider produced to `Intake`, which validates and prepares them, and then sends them to the
// server in batches. Each batch is stored in one transaction. For a preview it returns a sample instead.
import { inspect } from "node:util";
import { serialize } from "node:v8";
import { newItemSchema } from "@/core/item";
import { httpUrlOf } from "../../content/urls";
import { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import type { CollectedBatch } from "../../model/collected-batch";
import { describeFields } from "../../model/errors";
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import { ORIGINS, type RunKind } from "../../model/run-kind";
import type { Preview } from "../../model/views";
import type { SharedData } from "../protocol";
import type { InstanceJob } from "./instance";
import type { RunningJob } from "./running-job";
import { WindowCounter } from "./window-counter";

/** A batch is closed once its items exceed this size, or once it has `LIMITS.batchItems` of them. */
const BATCH_BYTES = 4 * 1024 * 1024;
const MAX_PENDING_EMITS = 5000;
const MAX_ERRORS_LOGGED = 20;
const MAX_UNKNOWN_FIELDS_LOGGED = 10;
const MAX_PREVIEW_ITEMS = 20;

/** How many items a job may produce in a window of time. `explanation` completes the error message. */
type ItemLimit = { max: number; windowMs: number; explanation: string };

const DEFAULT_ITEM_LIMIT: ItemLimit = {
  max: 50_000,
  windowMs: Number.POSITIVE_INFINITY,
  explanation: 'in one run. Use the mode "background" for more',
};

const ITEM_LIMITS: Partial<Record<InstanceJob["type"], ItemLimit>> = {
  background: {
    max: 1_000_000,
    windowMs: Number.POSITIVE_INFINITY,
    explanation: "in one run. Keep a cursor in the state, and continue in the next run",
  },
  listen: { max: 50_000, windowMs: 60_000, explanation: "in a minute" },
};

/** Field names that plugin authors often use by mistake, each with the real field that the warning suggests. */
const SUGGESTED_FIELDS = new Map([
  ["link", "url"],
  ["id", "key"],
  ["guid", "key"],
  ["body", "text"],
  ["content", "html"],
  ["description", "summary"],
  ["date", "publishedAt"],
  ["pubDate", "publishedAt"],
]);

/** The valid items of one batch, and an error message for each item that was skipped as invalid. */
type PreparedBatch = { items: PreparedItem[]; errors: string[]; isLast: boolean };

/** Returns `value` if it is an array, and throws otherwise. `prefix` begins the message, as in "collect returned". */
export function requireItemList(value: unknown, prefix: string): unknown[] {
  if (Array.isArray(value)) return value;
  const shown = inspect(value, { depth: 0, maxStringLength: 40, breakLength: Number.POSITIVE_INFINITY }).slice(0, 100);
  throw new Error(`${prefix} ${shown}, which is not a list of items. Give an array, such as [{ title: "…" }].`);
}

/** Returns the `Intake` for a job. Kinds of job differ in how an item without a key gets one. */
function createIntake(job: InstanceJob): Intake {
  const origin = job.type === "preview" ? "collected" : ORIGINS[job.type as RunKind];
  // A listener may receive the same item again after it reconnects, so keys are derived from the content.
  if (job.type === "listen") return new Intake({ origin, missingKey: "derive" });
  if (job.type === "receive") {
    // An item without a key is numbered, as in `received-42-1` for the first in run 42. If the request is retried in
    // another worker, its items get the same keys again, so none is stored twice.
    let count = 0;
    return new Intake({ origin, missingKey: () => `received-${job.runId}-${++count}` });
  }
  return new Intake({ origin });
}

/** Validates and prepares items, and yields them in batches. It always yields a last batch, even an empty one. */
function* prepareBatches(rawItems: unknown[], intake: Intake): Generator<PreparedBatch> {
  let items: PreparedItem[] = [];
  let errors: string[] = [];
  let bytes = 0;
  for (const [index, raw] of rawItems.entries()) {
    if (items.length === LIMITS.batchItems || bytes > BATCH_BYTES) {
      yield { items, errors, isLast: false };
      items = [];
      errors = [];
      bytes = 0;
    }
    const result = intake.take(raw);
    if ("errors" in result) {
      errors.push(`Item ${index + 1} was skipped: ${describeFields(result.errors)}`);
    } else {
      items.push(result.item);
      bytes += result.item.bytes;
    }
  }
  yield { items, errors, isLast: true };
}

/** Returns the names of the fields that are set on these items but would not be stored, such as `link`. */
function findUnknownFields(items: unknown[]): Set<string> {
  const unknown = new Set<string>();
  for (const item of items) {
    if (!isObject(item)) continue;
    for (const field in item) {
      if (!Object.hasOwn(newItemSchema.shape, field) && item[field] != null) unknown.add(field);
    }
  }
  return unknown;
}

/** Sends one job's items to the server, in order and one batch at a time, and enforces the limit on their number. */
export class BatchSender {
  readonly #intake: Intake;
  readonly #limit: ItemLimit;
  readonly #itemCounter: WindowCounter;
  readonly #loggedErrors: string[] = [];
  readonly #loggedUnknownFields = new Set<string>();
  /**
   * Settles when everything that has been queued so far is done. Once an emit has failed it stays rejected, so every
   * later emit fails too. Otherwise a later state could be stored although earlier items were lost.
   */
  #queue: Promise<void> = Promise.resolve();
  #pendingEmits = 0;
  #validItemCount = 0;

  constructor(
    private readonly runningJob: RunningJob,
    job: InstanceJob,
  ) {
    this.#intake = createIntake(job);
    this.#limit = ITEM_LIMITS[job.type] ?? DEFAULT_ITEM_LIMIT;
    this.#itemCounter = new WindowCounter(this.#limit.windowMs);
  }

  /**
   * Sends the items of one `emit`, and resolves once they are stored. `changes` to the state and the settings go with
   * the last batch, so that the stored state is never ahead of the stored items.
   */
  emit(items: unknown[], changes: CollectedBatch): Promise<void> {
    this.#warnOfUnknownFields(items);
    this.#enforceItemLimit(items);
    this.#pendingEmits++;
    if (this.#pendingEmits > MAX_PENDING_EMITS) {
      this.runningJob.failForFlooding(`items: over ${MAX_PENDING_EMITS} emits at once. Await each emit`);
    }

    // Prepare everything now, because the plugin may reuse its array and its objects as soon as this method returns.
    const batches = [...prepareBatches(items, this.#intake)].map((prepared) =>
      this.#toCollectedBatch(prepared, prepared.isLast ? changes : { backfill: changes.backfill }),
    );
    this.#queue = this.#queue.then(async () => {
      for (const batch of batches) await this.#send(batch);
      this.#pendingEmits--;
    });
    return this.#queue;
  }

  /**
   * Sends the items that the plugin returned, after all of its emits. The last batch is not sent but returned, so that
   * the server can store it in the same transaction as the end of the run.
   */
  async finish(items: unknown[], changes: CollectedBatch): Promise<CollectedBatch> {
    this.#warnOfUnknownFields(items);
    this.#enforceItemLimit(items);
    await this.#queue;

    let lastBatch: CollectedBatch = {};
    for (const prepared of prepareBatches(items, this.#intake)) {
      if (prepared.isLast) lastBatch = this.#toCollectedBatch(prepared, changes);
      else await this.#send(this.#toCollectedBatch(prepared, {}));
    }
    if (this.#loggedErrors.length && !this.#validItemCount) {
      throw new Error(`None of the items was valid. ${this.#loggedErrors[0]}`);
    }
    return lastBatch;
  }

  /** Reads the provider's stored state and settings. The read is queued after earlier emits, and before later ones. */
  readShared(): Promise<SharedData> {
    const earlier = this.#queue;
    const reading = earlier.then(() => this.runningJob.call<SharedData>({ method: "readShared" }).reply);
    // A failed read loses no data, so the queue stays rejected only if an earlier emit failed.
    this.#queue = Promise.allSettled([reading]).then(() => earlier);
    // If an earlier emit failed, its caller already gets the error, so `#queue` must not count as an unhandled
    // rejection.
    this.#queue.catch(() => {});
    return reading;
  }

  #send(batch: CollectedBatch): Promise<void> {
    return this.runningJob.call<void>({ method: "emit", input: batch }).reply;
  }

  /** Serialises a batch for the server, and logs why any of its items were skipped. */
  #toCollectedBatch({ items, errors }: PreparedBatch, changes: CollectedBatch): CollectedBatch {
    for (const error of errors.slice(0, MAX_ERRORS_LOGGED - this.#loggedErrors.length)) {
      this.#loggedErrors.push(error);
      this.runningJob.log("warn", error);
    }
    this.#validItemCount += items.length;
    return { ...changes, items: items.length ? serialize(items) : undefined, skipped: errors.length };
  }

  #enforceItemLimit(items: unknown[]): void {
    const { max, explanation } = this.#limit;
    if (this.#itemCounter.add(items.length) > max) this.runningJob.failForFlooding(`items: over ${max} ${explanation}`);
  }

  /** Warns about each unknown field once in a job, however many items have it. */
  #warnOfUnknownFields(items: unknown[]): void {
    const logged = this.#loggedUnknownFields;
    const newFields = [...findUnknownFields(items)]
      .filter((field) => !logged.has(field))
      .slice(0, MAX_UNKNOWN_FIELDS_LOGGED - logged.size);
    if (!newFields.length) return;
    for (const field of newFields) logged.add(field);

    const names = newFields.map((field) => {
      const suggestion = SUGGESTED_FIELDS.get(field);
      return suggestion ? `"${field}" (did you mean "${suggestion}"?)` : `"${field}"`;
    });
    const warning = `An item has no field ${names.join(" or ")}, so that is not stored. Put other values under data.`;
    this.runningJob.log("warn", warning);
  }
}

/** Returns a sample of a provider's newest items, for a person to check before the provider is saved. */
export function buildPreview(rawItems: unknown[], { details, configPatch }: CollectedBatch): Preview {
  // Providers return their oldest items first, so that ids are in order of time. A preview shows the newest first.
  const newestFirst = rawItems.slice(-LIMITS.batchItems).reverse();
  const batches = [...prepareBatches(newestFirst, new Intake({ origin: "collected" }))];
  const validItems = batches.flatMap((batch) => batch.items);
  const errors = batches.flatMap((batch) => batch.errors);
  if (errors.length && !validItems.length) throw new Error(`None of the items was valid. ${errors[0]}`);

  const sample = validItems
    .sort((a, b) => (b.publishedAt ?? "").localeCompare(a.publishedAt ?? ""))
    .slice(0, MAX_PREVIEW_ITEMS)
    .map(({ title, excerpt, url, author, publishedAt, data, series }) => ({
      title,
      excerpt,
      url: httpUrlOf(url),
      author,
      publishedAt,
      data,
      series,
    }));
  // The round trip through JSON drops the properties that are null or undefined.
  const items = JSON.parse(JSON.stringify(sample, (_, value) => value ?? undefined));
  return { name: details?.name, config: configPatch, total: rawItems.length - errors.length, items };
}
