import { randomInt } from "node:crypto";

/**
 * A node is a process of the app that uses the store, and its session shows the other nodes that it is alive. A run or
 * a display belongs to the node that claimed it, until that node releases it or the session ends. A process that loses
 * its session starts a new one, under a new node id.
 */
export type Session = {
  /** The node's id. */
  node: number;
  /** Aborts when the session is lost. The node must then stop its work, because other nodes will take it over. */
  lost: AbortSignal;
  /** Declares the session lost. */
  abort(reason: unknown): void;
  close(): void;
};

export function newNodeId(): number {
  return randomInt(1, 2 ** 31);
}

/** Returns the session of a SQLite store. Such a store has only one node, so the session is never lost. */
export function localSession(): Session {
  return { node: newNodeId(), lost: new AbortController().signal, abort: () => {}, close: () => {} };
}
