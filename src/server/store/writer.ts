import { setImmediate as nextTurn } from "node:timers/promises";
import type { BusEvent } from "../model/bus-event";
import type { Connection } from "./db";
import type { WriteStamp } from "./protocol";
import { Transaction } from "./transaction";

/** The most writes that share one transaction. */
const MAX_GROUP_SIZE = 64;

type Write = {
  stamp: WriteStamp;
  work(tx: Transaction): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
};

/**
 * Queues writes, and commits them in groups. The writes that are waiting when a transaction begins all run in it, one
 * after another, so that they share a single sync to disk.
 *
 * Every write must go through this class. Prisma's SQLite adapter has only one connection, so a query that is sent
 * from elsewhere joins whichever transaction is open, and is lost if that transaction rolls back.
 */
export class Writer {
  readonly #waiting: Write[] = [];
  #isDraining = false;

  constructor(
    private readonly connection: Connection,
    private readonly publish: (events: BusEvent[]) => void,
  ) {}

  /**
   * Runs `work` in a transaction, and resolves with its result after the commit. `work` runs a second time if a write
   * in its group fails, so it must have no side effects outside the transaction.
   */
  write<Result>(
    work: (tx: Transaction) => Promise<Result>,
    stamp: WriteStamp = { now: new Date(), node: 0 },
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ stamp, work, resolve: resolve as Write["resolve"], reject });
      if (!this.#isDraining) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#isDraining = true;
    do {
      // Yielding to the event loop lets the requests that have already arrived join this group.
      await nextTurn();
      await this.#commit(this.#waiting.splice(0, MAX_GROUP_SIZE));
    } while (this.#waiting.length);
    this.#isDraining = false;
  }

  async #commit(group: Write[]): Promise<void> {
    const results: unknown[] = [];
    let events: BusEvent[];
    let stage = "beginning";
    try {
      events = await this.connection.transaction(async (db) => {
        const tx = new Transaction(db);
        stage = "working";
        for (const { work, stamp } of group) {
          tx.now = stamp.now;
          tx.node = stamp.node;
          results.push(await work(tx));
        }
        const causedEvents = await tx.flush();
        stage = "committing";
        return causedEvents;
      });
    } catch (error) {
      if (group.length > 1 && stage === "working") {
        // One write failed and rolled the whole group back. Retrying each write alone lets the others succeed.
        for (const write of group) await this.#commit([write]);
      } else {
        // Nothing is retried if the write was alone, or if the transaction could not begin or commit. A failed commit
        // may have taken effect, with only the database's answer getting lost.
        for (const write of group) write.reject(error);
      }
      return;
    }
    for (const [index, write] of group.entries()) write.resolve(results[index]);
    // The events go out after the results. If one commit both claims a run and cancels it, the caller that claimed the
    // run must already have it when the cancellation arrives.
    if (events.length) setImmediate(() => this.publish(events));
  }
}
