import type { ItemWords } from "@/common/words";
import type { BusEvent } from "../model/bus-event";
import type { Topic } from "../model/views";
import { type Db, sql } from "./db";
import { runStatuses } from "./reads/runs";

/**
 * The kinds of row in the event log, which is the table that live streams follow. `item` is a new item, `update` is a
 * changed item, `leave` is a changed item that does not match a display's filter, and `remove` is a deleted item. The
 * others say how items were marked.
 */
export type EventType = "item" | "update" | "leave" | "remove" | "read" | "unread" | "starred" | "unstarred";

/** A row of the event log that has not been written yet. `displayIds` is JSON. */
type LogRow = { type: EventType; itemIds: number[]; displayIds: string };

const MAX_ITEMS_PER_LOG_ROW = 100;

/**
 * The first argument of every write operation. Several operations share one transaction (see writer.ts). Work that is
 * cheaper in bulk is buffered here and done once by `flush`, just before the commit: updating the full-text index and
 * the providers' item counts, appending to the event log, and reading the status of changed runs.
 */
export class Transaction {
  /** When the current operation was requested. */
  now = new Date();
  /** The id of the node that requested the current operation. */
  node = 0;
  readonly #busEvents: BusEvent[] = [];
  readonly #changedTopics = new Set<Topic>();
  readonly #changedRunIds = new Set<number>();
  readonly #logRows: LogRow[] = [];
  readonly #countChanges = new Map<number, { items: number; unread: number }>();
  readonly #toUnindex = new Set<number>();
  readonly #toIndex = new Map<number, ItemWords>();

  constructor(readonly db: Db) {}

  /** Publishes an event on the bus after the commit. If the transaction rolls back, the event is dropped. */
  publish(event: BusEvent): void {
    this.#busEvents.push(event);
  }

  /** Records that lists such as "providers" have changed, so that open screens fetch them again after the commit. */
  changed(...topics: Topic[]): void {
    for (const topic of topics) this.#changedTopics.add(topic);
  }

  /** Records that a run has changed, so that its latest status is published after the commit. */
  runChanged(runId: number): void {
    this.#changedRunIds.add(runId);
  }

  /** Adds to a provider's counts of items and of unread items. Negative numbers subtract. */
  adjustCounts(providerId: number, { items = 0, unread = 0 }): void {
    const sum = this.#countChanges.get(providerId) ?? { items: 0, unread: 0 };
    this.#countChanges.set(providerId, { items: sum.items + items, unread: sum.unread + unread });
  }

  /**
   * Forgets the buffered count changes of a provider that has been deleted. If the provider is restored later in this
   * transaction, its counts must start from zero.
   */
  discardCountChanges(providerId: number): void {
    this.#countChanges.delete(providerId);
  }

  /** Adds an item to the full-text index. */
  index(itemId: number, words: ItemWords): void {
    this.#toIndex.set(itemId, words);
  }

  /** Removes an item from the full-text index. */
  unindex(itemId: number): void {
    const wasOnlyBuffered = this.#toIndex.delete(itemId);
    if (!wasOnlyBuffered) this.#toUnindex.add(itemId);
  }

  /** Appends to the event log. Consecutive events of the same type for the same displays share a row. */
  logEvent(type: EventType, itemId: number, displayIds: number[]): void {
    const json = JSON.stringify(displayIds);
    const last = this.#logRows.at(-1);
    if (last?.type === type && last.displayIds === json && last.itemIds.length < MAX_ITEMS_PER_LOG_ROW) {
      last.itemIds.push(itemId);
    } else {
      this.#logRows.push({ type, itemIds: [itemId], displayIds: json });
    }
  }

  /** Writes everything that was buffered. Returns the bus events to publish if the transaction commits. */
  async flush(): Promise<BusEvent[]> {
    const { db } = this;
    await db.dialect.updateIndex(db, [...this.#toUnindex], [...this.#toIndex]);
    // The Tally table holds each provider's counts of items and of unread items.
    for (const [providerId, { items, unread }] of this.#countChanges) {
      await db.execute(sql`UPDATE "Tally" SET "items" = "items" + ${items}, "unread" = "unread" + ${unread}
        WHERE "providerId" = ${providerId}`);
    }
    const runs = await runStatuses(db, [...this.#changedRunIds]);
    const logRows = this.#logRows.map((row) => ({ ...row, itemIds: JSON.stringify(row.itemIds) }));
    await db.insert("Event", logRows, "id");

    const events: BusEvent[] = [];
    if (logRows.length) events.push({ type: "eventLogGrew" });
    if (this.#changedTopics.size) events.push({ type: "changed", topics: [...this.#changedTopics] });
    return [...events, ...this.#busEvents, ...runs.map((run): BusEvent => ({ type: "run", run }))];
  }
}
