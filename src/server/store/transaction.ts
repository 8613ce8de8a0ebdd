import type { ItemWords } from "@/common/words";
import type { BusEvent } from "../model/bus-event";
import type { Topic } from "../model/views";
import { type Db, sql } from "./db";
import { runStatuses } from "./reads/runs";

export type EventType = "item" | "update" | "leave" | "remove" | `${"" | "un"}${"read" | "starred"}`;
type PendingEvent = { type: EventType; itemIds: number[]; displayIds: string };

const ITEMS_PER_EVENT = 100;

/**
 * What a write operation is handed. Many operations share one transaction, and the work that is cheaper in bulk
 * (the search index, the counts, the event log, run statuses) is collected here and done once, just before the commit.
 */
export class Transaction {
  now = new Date();
  node = 0;
  readonly #signals: BusEvent[] = [];
  readonly #topics = new Set<Topic>();
  readonly #runIds = new Set<number>();
  readonly #events: PendingEvent[] = [];
  readonly #tallies = new Map<number, { items: number; unread: number }>();
  readonly #unindexed = new Set<number>();
  readonly #indexed = new Map<number, ItemWords>();

  constructor(readonly db: Db) {}

  /** Sent once the transaction has committed, and never if it does not. */
  publish(signal: BusEvent): void {
    this.#signals.push(signal);
  }

  changed(...topics: Topic[]): void {
    for (const topic of topics) this.#topics.add(topic);
  }

  runChanged(runId: number): void {
    this.#runIds.add(runId);
  }

  /** Adds to a provider's counts. */
  tally(providerId: number, { items = 0, unread = 0 }): void {
    const sum = this.#tallies.get(providerId) ?? { items: 0, unread: 0 };
    this.#tallies.set(providerId, { items: sum.items + items, unread: sum.unread + unread });
  }

  /** For a provider that has been deleted. If it is restored in this same transaction, its counts start from zero. */
  dropTally(providerId: number): void {
    this.#tallies.delete(providerId);
  }

  index(itemId: number, words: ItemWords): void {
    this.#indexed.set(itemId, words);
  }

  unindex(itemId: number): void {
    if (!this.#indexed.delete(itemId)) this.#unindexed.add(itemId);
  }

  logEvent(type: EventType, itemId: number, displays: number[]): void {
    const [last, displayIds] = [this.#events.at(-1), JSON.stringify(displays)];
    if (last?.type === type && last.displayIds === displayIds && last.itemIds.length < ITEMS_PER_EVENT)
      last.itemIds.push(itemId);
    else this.#events.push({ type, itemIds: [itemId], displayIds });
  }

  async finish(): Promise<BusEvent[]> {
    await this.db.dialect.updateIndex(this.db, [...this.#unindexed], [...this.#indexed]);
    for (const [providerId, { items, unread }] of this.#tallies) {
      await this.db.execute(
        sql`UPDATE "Tally" SET "items" = "items" + ${items}, "unread" = "unread" + ${unread} WHERE "providerId" = ${providerId}`,
      );
    }
    const runs = await runStatuses(this.db, [...this.#runIds]);
    const events = this.#events.map((event) => ({ ...event, itemIds: JSON.stringify(event.itemIds) }));
    await this.db.insert("Event", events, "id");
    return [
      ...(this.#events.length ? [{ type: "events" } as const] : []),
      ...(this.#topics.size ? [{ type: "changed", topics: [...this.#topics] } satisfies BusEvent] : []),
      ...this.#signals,
      ...runs.map((run) => ({ type: "run", run }) as const),
    ];
  }
}
