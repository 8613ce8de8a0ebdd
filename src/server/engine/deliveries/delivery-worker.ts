import type { Run } from "@/core";
import { AppError } from "../../model/errors";
import type { DisplayRecord } from "../../store";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import { expiredSubscription } from "../devices";
import { readPreferences } from "../preferences";
import { type CallResult, callDisplay, type DisplayCall, logWarnings } from "./call-display";
import { displayHeldUntil } from "./hold";
import { retryDecision } from "./retry-decision";

const MAX_PENDING_STATUSES = 500;
/**
 * The prefix of a display's `lastError` if the error came from `onStatus`. A later successful call of `onStatus` clears
 * only such an error, and leaves that of a failed delivery.
 */
const STATUS_FAILED = "onStatus failed.";
/** The most items in a batch that becomes one message: a digest, or the summary of a burst. */
const MAX_SUMMARY_ITEMS = 5000;

/**
 * Sends one display its deliveries, in order, and between them the statuses of its providers' runs. It is a loop on the
 * web thread, not a process. Only the display's plugin, which it calls, runs in a worker process.
 */
export class DeliveryWorker {
  readonly #loop: CoalescingTask;
  /**
   * The statuses that wait for `onStatus`, by run id. Only a run's latest status is kept, so a slow display skips the
   * earlier ones.
   */
  readonly #pendingStatuses = new Map<number, Run>();
  /**
   * The warning about too many pending statuses has been logged. It is logged again only after the display catches up.
   */
  #hasWarnedOfSkipping = false;
  /**
   * The write of the last attempt's result, if it failed because the disk is full. It is retried before anything else
   * is sent. Otherwise the store would still list the batch as pending, and it would be sent over and over.
   */
  #unsavedResult?: () => Promise<void>;

  constructor(
    private readonly context: EngineContext,
    private readonly options: { displayId: number; stopping: AbortSignal },
  ) {
    const onError = (err: unknown): void =>
      context.log.error({ err, displayId: options.displayId }, "Deliveries could not be read or stored");
    this.#loop = new CoalescingTask(() => this.#step(), { clock: context.clock, onError });
  }

  wake(): void {
    this.#loop.wake();
  }

  stop(): Promise<void> {
    return this.#loop.stop();
  }

  enqueueStatus(run: Run): void {
    if (this.#pendingStatuses.size < MAX_PENDING_STATUSES || this.#pendingStatuses.has(run.id)) {
      this.#pendingStatuses.set(run.id, run);
    } else if (!this.#hasWarnedOfSkipping) {
      this.#hasWarnedOfSkipping = true;
      const message = `A display's onStatus is ${MAX_PENDING_STATUSES} runs behind, so it misses further runs until it catches up`;
      this.context.log.warn({ displayId: this.options.displayId }, message);
    }
    this.wake();
  }

  /** Sends at most one status and one batch, so that neither kind holds up the other. Returns when to run again. */
  async #step(): Promise<Date | undefined> {
    const { clock } = this.context;
    const runAgainNow = (): Date => clock.now();
    if (this.#unsavedResult) await this.#saveResult(this.#unsavedResult);
    let display = await this.#readDisplay();
    if (!display || !(await this.#claim(display))) {
      this.#pendingStatuses.clear();
      return undefined;
    }
    // If the display had no node when it was read, another node may have changed it before our claim. So start over.
    const wasUnclaimed = display.node === null;
    if (wasUnclaimed) return runAgainNow();
    // The display is read again after a status was sent, since `onStatus` may have changed its state or settings.
    if (await this.#sendNextStatus(display)) display = await this.#readDisplay();
    const dueAt = display?.backlog ? await this.#nextAttemptAt(display) : undefined;
    const isDue = dueAt && dueAt <= clock.now();
    if (display && isDue) await this.#sendNextBatch(display);
    return isDue || this.#pendingStatuses.size ? runAgainNow() : dueAt;
  }

  /** Returns undefined if the display has been deleted. */
  async #readDisplay(): Promise<DisplayRecord | undefined> {
    try {
      return await this.context.store.read.display(this.options.displayId);
    } catch (error) {
      if (error instanceof AppError && error.code === "not-found") return undefined;
      throw error;
    }
  }

  /**
   * Returns whether this node is the one that sends to the display. The first node that can run its plugin claims it.
   * If no node can, its deliveries stay pending, and the worker is woken when the plugin becomes available again.
   */
  async #claim({ id, plugin, node }: DisplayRecord): Promise<boolean> {
    const { store, registry } = this.context;
    const isOurs = node === store.session?.node;
    if (registry.unavailableReason(plugin, "display")) {
      if (isOurs) await store.write.releaseDisplay(id);
      return false;
    }
    return isOurs || (node === null && store.write.claimDisplay(id));
  }

  /** Returns the time at which both the back-off and any hold, such as quiet hours, are over. */
  async #nextAttemptAt(display: DisplayRecord): Promise<Date> {
    const { timezone } = await readPreferences(this.context);
    const heldUntil = displayHeldUntil(this.context, display, timezone);
    return new Date(Math.max(heldUntil?.getTime() ?? 0, display.nextAttemptAt?.getTime() ?? 0));
  }

  #call(display: DisplayRecord, call: DisplayCall): Promise<CallResult> {
    return callDisplay({ ...this.context, signal: this.options.stopping }, display, call);
  }

  /** Passes the oldest pending status to `onStatus`. Returns false if there was none, or if the node is stopping. */
  async #sendNextStatus(display: DisplayRecord): Promise<boolean> {
    const [run] = this.#pendingStatuses.values();
    if (!run) return false;
    this.#pendingStatuses.delete(run.id);
    if (!this.#pendingStatuses.size) this.#hasWarnedOfSkipping = false;
    const result = await this.#call(display, { type: "status", run, deliveryId: crypto.randomUUID() });
    if (this.options.stopping.aborted) return false;
    const { write } = this.context.store;
    if (result.failure) {
      this.#pendingStatuses.clear();
      await write.saveDisplayError({ displayId: display.id, error: `${STATUS_FAILED} ${result.failure.message}` });
      return true;
    }
    if (display.lastError?.startsWith(STATUS_FAILED))
      await write.saveDisplayError({ displayId: display.id, error: null });
    if (result.changes.state || result.changes.config)
      logWarnings(this.context, display, await write.saveStatusChanges(result.changes));
    return true;
  }

  /** Passes the oldest pending batch to the display's `onItems`, and stores the result. */
  async #sendNextBatch(display: DisplayRecord): Promise<void> {
    const { store, clock, log, registry } = this.context;
    const displayId = display.id;
    const digest = Boolean(display.timing.digest);
    const isSummary = digest || registry.registered(display.plugin, "display")?.summarises;
    const batch = await store.write.nextBatch({ displayId, maxSize: isSummary ? MAX_SUMMARY_ITEMS : undefined });
    if (!batch) return;
    const batchId = batch.id;
    // There are no items if all of them were deleted while they waited. The batch then counts as sent.
    const items = await store.read.itemsById({ ids: batch.itemIds, bodies: true });
    const result = items.length
      ? await this.#call(display, { type: "deliver", items, deliveryId: batch.deliveryId, digest })
      : { changes: { displayId } };
    if (!result.failure) {
      return this.#saveResult(async () => {
        logWarnings(this.context, display, await store.write.completeDelivery({ ...result.changes, batchId }));
      });
    }
    if (this.options.stopping.aborted) return;

    const { failure } = result;
    log.warn({ displayId, error: failure.message }, "A delivery failed");
    const onlyNotices = items.every(({ provider }) => provider.plugin === "system");
    const decision = retryDecision({ display, batch, failure, onlyNotices }, clock.now(), Math.random());
    // A batch of several items is halved and retried instead of being dead-lettered, since a single bad item, or the
    // batch's size, may be the cause. A batch that becomes one message (a digest, or the summary of a burst) is never
    // split, since that would turn it into many.
    if (decision.deadLetter && batch.itemIds.length > 1 && !isSummary) {
      const take = Math.ceil(batch.itemIds.length / 2);
      return this.#saveResult(() => store.write.splitBatch({ displayId, batchId, take }));
    }
    const expired = await expiredSubscription(this.context, display);
    const error = expired?.error ?? failure.message;
    // For a device whose push subscription has expired, the notice about that replaces the general "is failing" notice.
    const notice = expired && !decision.deadLetter ? expired.notice : decision.notice;
    await this.#saveResult(() => store.write.failDelivery({ displayId, batchId, ...decision, error, notice }));
  }

  async #saveResult(write: () => Promise<void>): Promise<void> {
    this.#unsavedResult = undefined;
    try {
      await write();
    } catch (error) {
      // The write is kept for a retry only if the disk was full, since only that proves that it did not commit. After
      // any other error, the next step reads from the store whether the batch is still pending.
      if (error instanceof AppError && error.code === "disk") this.#unsavedResult = write;
      throw error;
    }
  }
}
