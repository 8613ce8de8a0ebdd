// What differs between databases. Everything else in the store is written once, against these.

import type { ItemWords } from "@/common/words";
import type { BusEvent } from "../model/bus-event";
import type { Condition, Terms } from "./condition";
import type { Db } from "./db";

/** A place among items, in the order of their dates. */
export type Position = { date: Date; id: number };

/** The first items that meet all conditions, or the first `after` a place: the newest, or by `id` the last received. */
export type Finding = { conditions: Condition[]; order: "date" | "id"; after?: Position; limit: number };

export type LastId = { table: string; id: number };

export type Dialect = Terms & {
  find(db: Db, finding: Finding): Promise<Position[]>;
  updateIndex(db: Db, removed: number[], added: [itemId: number, ItemWords][]): Promise<void>;
  /** Those that have a session, where there can be more than one. */
  liveNodes(db: Db): Promise<number[]>;
  /** The highest id that each table has ever given. */
  lastIds(db: Db): Promise<LastId[]>;
  setLastId(db: Db, last: LastId): Promise<unknown>;
};

/** A store thread's way to the database. */
export type Connection = {
  db: Db;
  /** No two are under way at once, on any node. Of the signals that `work` gives, it gives those that it has not sent. */
  transaction(work: (db: Db) => Promise<BusEvent[]>): Promise<BusEvent[]>;
  /** All that `work` reads is of one moment, whatever is committed meanwhile. */
  snapshot<Result>(work: (db: Db) => Promise<Result>): Promise<Result>;
  /** Gives some free space back to the disk, and says whether there is more. */
  reclaimSpace(): boolean | Promise<boolean>;
  /** Turns a failure that the owner can mend into words for them. */
  explain(error: unknown): unknown;
  close(): Promise<void>;
};

export const NO_TIME_LIMIT = { maxWait: 2 ** 30, timeout: 2 ** 30 };
