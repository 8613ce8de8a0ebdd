import type { Run } from "@/core";
import { AppError } from "../../model/errors";
import type { DisplayRecord } from "../../store";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import { expiredSubscription } from "../devices";
import { readPreferences } from "../preferences";
import { type CallResult, callDisplay, logWarnings, type Message } from "./call-display";
import { displayHeldUntil } from "./hold";
import { retryDecision } from "./retry-decision";

const MAX_UNTOLD_RUNS = 500;
const STATUS_FAILED = "onStatus failed.";
const SUMMARY_SIZE = 5000;

/** Serves one display: its deliveries in order, and between them the statuses of its providers' runs. */
export class DeliveryWorker {
  readonly alarm: CoalescingTask;
  /** The latest status of each run. A display that is slow skips the ones in between. */
  readonly #statuses = new Map<number, Run>();
  /** Statuses have been skipped since there were last none waiting, and the log has said so. */
  #skipsStatuses = false;
  /** The write of the last attempt's outcome, until it succeeds. Else a full disk would send one batch on and on. */
  #unsaved?: () => Promise<void>;

  constructor(
    private readonly context: EngineContext,
    private readonly options: { displayId: number; stopping: AbortSignal },
  ) {
    const onError = (err: unknown): void =>
      context.log.error({ err, displayId: options.displayId }, "Deliveries could not be read or stored");
    this.alarm = new CoalescingTask(() => this.#step(), { clock: context.clock, onError });
  }

  tell(run: Run): void {
    if (this.#statuses.size < MAX_UNTOLD_RUNS || this.#statuses.has(run.id)) this.#statuses.set(run.id, run);
    else if (!this.#skipsStatuses) {
      this.#skipsStatuses = true;
      const message = `A display's onStatus is ${MAX_UNTOLD_RUNS} runs behind, so it misses further runs until it catches up`;
      this.context.log.warn({ displayId: this.options.displayId }, message);
    }
    this.alarm.wake();
  }

  /** One status and one batch at a time, so that neither kind holds up the other. */
  async #step(): Promise<Date | undefined> {
    const { store, clock } = this.context;
    await this.#save();
    const read = (): Promise<DisplayRecord | undefined> =>
      store.read
        .display(this.options.displayId)
        .catch((error) =>
          error instanceof AppError && error.code === "not-found" ? undefined : Promise.reject(error),
        );
    let display = await read();
    if (!display || !(await this.#serves(display))) {
      this.#statuses.clear();
      return undefined;
    }
    // Another node may have served it between that read and the claim.
    if (display.node === null) return clock.now();
    if (await this.#tellStatus(display)) display = await read();
    const dueAt = display?.backlog ? await this.#dueAt(display) : undefined;
    const isDue = dueAt && dueAt <= clock.now();
    if (display && isDue) await this.#deliver(display);
    return isDue || this.#statuses.size ? clock.now() : dueAt;
  }

  /** One node serves a display: the first that can. What it is owed waits for its plugin, whose return wakes it. */
  async #serves({ id, plugin, node }: DisplayRecord): Promise<boolean> {
    const { store, registry } = this.context;
    const isOurs = node === store.session?.node;
    if (!registry.unavailableReason(plugin, "display"))
      return isOurs || (node === null && store.write.claimDisplay(id));
    if (isOurs) await store.write.releaseDisplay(id);
    return false;
  }

  async #dueAt(display: DisplayRecord): Promise<Date> {
    const held = displayHeldUntil(this.context, display, (await readPreferences(this.context)).timezone);
    return new Date(Math.max(held?.getTime() ?? 0, display.nextAttemptAt?.getTime() ?? 0));
  }

  #call(display: DisplayRecord, message: Message): Promise<CallResult> {
    return callDisplay({ ...this.context, signal: this.options.stopping }, display, message);
  }

  /** Gives whether there was one to tell. */
  async #tellStatus(display: DisplayRecord): Promise<boolean> {
    const [run] = this.#statuses.values();
    if (!run) return false;
    this.#statuses.delete(run.id);
    if (!this.#statuses.size) this.#skipsStatuses = false;
    const result = await this.#call(display, { type: "status", run, deliveryId: crypto.randomUUID() });
    if (this.options.stopping.aborted) return false;
    const { write } = this.context.store;
    if (result.failure) {
      this.#statuses.clear();
      await write.saveDisplayError({ displayId: display.id, error: `${STATUS_FAILED} ${result.failure.message}` });
      return true;
    }
    if (display.lastError?.startsWith(STATUS_FAILED))
      await write.saveDisplayError({ displayId: display.id, error: null });
    if (result.changes.state || result.changes.config)
      logWarnings(this.context, display, await write.completeStatus(result.changes));
    return true;
  }

  async #deliver(display: DisplayRecord): Promise<void> {
    const { store, clock, log } = this.context;
    const displayId = display.id;
    const digest = Boolean(display.timing.digest);
    const takesAll = digest || this.context.registry.registered(display.plugin, "display")?.summarises;
    const batch = await store.write.nextBatch({ displayId, maxSize: takesAll ? SUMMARY_SIZE : undefined });
    if (!batch) return;
    const items = await store.read.itemsById({ ids: batch.itemIds, bodies: true });
    const result = items.length
      ? await this.#call(display, { type: "deliver", items, deliveryId: batch.deliveryId, digest })
      : { changes: { displayId } };
    if (!result.failure) {
      return this.#save(async () => {
        logWarnings(
          this.context,
          display,
          await store.write.completeDelivery({ ...result.changes, batchId: batch.id }),
        );
      });
    }
    if (this.options.stopping.aborted) return;

    const { failure } = result;
    log.warn({ displayId, error: failure.message }, "A delivery failed");
    const onlyNotices = items.every(({ provider }) => provider.plugin === "system");
    const verdict = retryDecision({ display, batch, failure, onlyNotices }, clock.now(), Math.random());
    // One item, or the batch's size, may be the cause. A summary is not split: that would be a burst again.
    if (verdict.setAside && batch.itemIds.length > 1 && !takesAll) {
      const take = Math.ceil(batch.itemIds.length / 2);
      return this.#save(() => store.write.narrowBatch({ displayId, batchId: batch.id, take }));
    }
    const dropped = await expiredSubscription(this.context, display);
    const error = dropped?.error ?? failure.message;
    // A dropped device has a notice of its own, which stands in for the one about failing.
    const notice = dropped && !verdict.setAside ? dropped.notice : verdict.notice;
    await this.#save(() => store.write.failDelivery({ displayId, batchId: batch.id, ...verdict, error, notice }));
  }

  async #save(write = this.#unsaved): Promise<void> {
    this.#unsaved = undefined;
    await write?.().catch((error) => {
      // After any other failure the commit may have happened, and the store says what is still owed.
      if (error instanceof AppError && error.code === "disk") this.#unsaved = write;
      throw error;
    });
  }
}
