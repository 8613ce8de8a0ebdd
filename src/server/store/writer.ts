import { setImmediate as nextTurn } from "node:timers/promises";
import type { BusEvent } from "../model/bus-event";
import type { Connection } from "./dialect";
import type { Origin } from "./protocol";
import { Transaction } from "./transaction";

const GROUP_SIZE = 64;

type Write = {
  origin: Origin;
  work(tx: Transaction): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
};

/**
 * The only way to write. Prisma's SQLite adapter has one connection, on which a plain query joins whichever
 * transaction is open and vanishes if that rolls back; so every write waits here for a transaction of its own.
 * Writes that wait together share one, and with it one sync to disk.
 */
export class Writer {
  readonly #waiting: Write[] = [];
  #working = false;

  constructor(
    private readonly connection: Connection,
    private readonly announce: (signals: BusEvent[]) => void,
  ) {}

  /** Resolves after the commit. `work` may be run twice, so it must change nothing but the database. */
  write<Result>(
    work: (tx: Transaction) => Promise<Result>,
    origin: Origin = { now: new Date(), node: 0 },
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ origin, work, resolve: resolve as Write["resolve"], reject });
      if (!this.#working) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#working = true;
    do {
      await nextTurn();
      await this.#commit(this.#waiting.splice(0, GROUP_SIZE));
    } while (this.#waiting.length);
    this.#working = false;
  }

  async #commit(group: Write[]): Promise<void> {
    const results: unknown[] = [];
    let signals: BusEvent[];
    let stage = "beginning";
    try {
      signals = await this.connection.transaction(async (db) => {
        const tx = new Transaction(db);
        stage = "working";
        for (const { work, origin } of group) {
          Object.assign(tx, origin);
          results.push(await work(tx));
        }
        const collected = await tx.finish();
        stage = "committing";
        return collected;
      });
    } catch (error) {
      // One failure rolled them all back, and alone each of the others succeeds. But a commit whose answer was lost
      // may have happened, and must not be done again.
      if (group.length > 1 && stage === "working") for (const write of group) await this.#commit([write]);
      else for (const write of group) write.reject(error);
      return;
    }
    for (const [index, write] of group.entries()) write.resolve(results[index]);
    // After the results: whoever claimed a run must hold it before hearing that this same commit cancelled it.
    if (signals.length) setImmediate(() => this.announce(signals));
  }
}
