import { randomInt } from "node:crypto";

/**
 * A node's claim to be alive. Runs and displays belong to the `node` that took them, until that lets go of them or
 * its session ends. A node that has lost its session starts another, as another node.
 */
export type Session = { node: number; lost: AbortSignal; giveUp(reason: unknown): void; close(): void };

export function newNodeId(): number {
  return randomInt(1, 2 ** 31);
}
