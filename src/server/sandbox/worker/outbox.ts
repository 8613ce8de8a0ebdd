import { serialize } from "node:v8";
import { Intake } from "../../intake/intake";
import type { CollectedBatch } from "../../model/collected-batch";
import type { SharedData } from "../protocol";
import { type Batch, batchesOf, unknownFields } from "./batches";
import { Budget } from "./budget";
import type { InstanceJob } from "./instance";
import type { Scope } from "./scope";

const MAX_WAITING_EMITS = 5000;
const PROBLEMS_LOGGED = 20;
const UNKNOWN_FIELDS_LOGGED = 10;
/** What an author probably meant by a field that items do not have. */
const MEANT_FIELDS = new Map([
  ["link", "url"],
  ["id", "key"],
  ["guid", "key"],
  ["body", "text"],
  ["content", "html"],
  ["description", "summary"],
  ["date", "publishedAt"],
  ["pubDate", "publishedAt"],
]);
const PER_RUN = {
  max: 50_000,
  windowMs: Number.POSITIVE_INFINITY,
  per: 'in one run. Use the mode "background" for more',
};
const ITEM_LIMITS: Partial<Record<InstanceJob["type"], typeof PER_RUN>> = {
  background: { ...PER_RUN, max: 1_000_000, per: "in one run. Keep a cursor in the state, and go on in the next" },
  listen: { max: 50_000, windowMs: 60_000, per: "in a minute" },
};

function intakeFor(job: InstanceJob): Intake {
  // A listener may hear the same item again after it reconnects, so its keys are derived.
  if (job.type === "listen") return new Intake({ origin: "posted", missingKey: "derive" });
  if (job.type !== "receive") return new Intake({ origin: "collected" });
  // If the request is retried in another worker, it gets the same keys, so nothing is stored twice.
  let count = 0;
  return new Intake({ origin: "posted", missingKey: () => `received-${job.runId}-${++count}` });
}

/** Where a run's items leave the worker: in order, one transaction at a time, and within the limits. */
export class Outbox {
  readonly #limit: typeof PER_RUN;
  readonly #intake: Intake;
  readonly #budget: Budget;
  readonly #problems: string[] = [];
  readonly #unknownFields = new Set<string>();
  #line: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #kept = 0;

  constructor(
    private readonly scope: Scope,
    job: InstanceJob,
  ) {
    this.#limit = ITEM_LIMITS[job.type] ?? PER_RUN;
    this.#intake = intakeFor(job);
    this.#budget = new Budget(this.#limit.windowMs);
  }

  /** Resolves once the items, and the changes that cover them, are stored. */
  emit(items: unknown[], changes: CollectedBatch): Promise<void> {
    this.#count(items);
    if (++this.#waiting > MAX_WAITING_EMITS)
      this.scope.flood(`items: over ${MAX_WAITING_EMITS} emits at once. Await each emit`);
    // Prepared now, since the plugin may reuse its array and its objects as soon as this returns.
    const yields = [...batchesOf(items, this.#intake)].map((batch) =>
      this.#yieldOf(batch, batch.last ? changes : { backfill: changes.backfill }),
    );
    // After a failed emit the line stays failed: a later state must not commit over items that were lost.
    this.#line = this.#line.then(async () => {
      for (const input of yields) await this.scope.call({ method: "emit", input }).reply;
      this.#waiting--;
    });
    return this.#line as Promise<void>;
  }

  /** Reads the provider's stored state and settings, after the emits so far and before any later one. */
  readShared(): Promise<SharedData> {
    const earlier = this.#line;
    const reading = earlier.then(() => this.scope.call<SharedData>({ method: "readShared" }).reply);
    // A failed read loses nothing, so only a failed emit keeps the line failed. Both are reported to their callers.
    this.#line = Promise.allSettled([reading]).then(() => earlier);
    this.#line.catch(() => {});
    return reading;
  }

  /** Stores all but the last batch, and gives that one, which commits with the end of the run. */
  async finish(items: unknown[], changes: CollectedBatch): Promise<CollectedBatch> {
    this.#count(items);
    await this.#line;
    let input: CollectedBatch = {};
    for (const batch of batchesOf(items, this.#intake)) {
      input = this.#yieldOf(batch, batch.last ? changes : {});
      if (!batch.last) await this.scope.call({ method: "emit", input }).reply;
    }
    if (this.#problems.length && !this.#kept) throw new Error(`None of the items was valid. ${this.#problems[0]}`);
    return input;
  }

  #count(items: unknown[]): void {
    this.#warnOfUnknownFields(items);
    const { max, per } = this.#limit;
    if (this.#budget.spend(items.length) > max) this.scope.flood(`items: over ${max} ${per}`);
  }

  /** Each field is named once in a run, however many items have it. */
  #warnOfUnknownFields(items: unknown[]): void {
    const room = UNKNOWN_FIELDS_LOGGED - this.#unknownFields.size;
    const fields = [...unknownFields(items)].filter((field) => !this.#unknownFields.has(field)).slice(0, room);
    if (!fields.length) return;
    for (const field of fields) this.#unknownFields.add(field);
    const names = fields.map((field) => {
      const meant = MEANT_FIELDS.get(field);
      return meant ? `"${field}" (did you mean "${meant}"?)` : `"${field}"`;
    });
    this.scope.log(
      "warn",
      `An item has no field ${names.join(" or ")}, so that is not stored. Put other values under data.`,
    );
  }

  #yieldOf({ items, problems }: Batch, changes: CollectedBatch): CollectedBatch {
    for (const problem of problems.slice(0, PROBLEMS_LOGGED - this.#problems.length)) {
      this.#problems.push(problem);
      this.scope.log("warn", problem);
    }
    this.#kept += items.length;
    return { ...changes, items: items.length ? serialize(items) : undefined, skipped: problems.length };
  }
}
