// Which node owns which work. A running run, and a display that is being served, each belong to one node, whose id is
// in their `node` column. Only that node can commit work on them. session.ts in the parent folder explains nodes.
import { AppError } from "../../model/errors";
import type { Rows } from "../db";
import type { Transaction } from "../transaction";
import { cancelRuns } from "./queue";

/**
 * Clears the node of cancelled runs whose plugins have stopped. Until then, such a run keeps other nodes from starting
 * its provider's next run.
 */
export async function releaseCancelledRuns(tx: Transaction, where: Rows.Prisma.RunWhereInput): Promise<void> {
  const released = await tx.db.run.updateManyAndReturn({
    where: { ...where, status: "cancelled" },
    data: { node: null },
    select: { providerId: true },
  });
  for (const { providerId } of released) {
    const next = await tx.db.run.findFirst({ where: { openFor: providerId, status: "queued" }, select: { id: true } });
    // The provider's queued run is announced on the bus again, which on PostgreSQL puts it back into graphile-worker's
    // queue. A node may have taken it from there already, and failed to claim it.
    if (next) tx.runChanged(next.id);
  }
}

/**
 * Releases all the runs and displays of some nodes. Scheduled and background runs go back to their place in the queue,
 * and resume from the provider's saved state. Other kinds of run are cancelled.
 */
async function releaseWork(tx: Transaction, nodes: { in: number[] } | { notIn: number[] }): Promise<void> {
  const runs = await tx.db.run.findMany({
    where: { status: "running", node: nodes },
    select: { id: true, kind: true },
  });
  for (const { id, kind } of runs) {
    if (kind === "scheduled" || kind === "background") {
      await tx.db.run.updateMany({ where: { id }, data: { status: "queued", startedAt: null, node: null } });
      tx.runChanged(id);
    } else {
      await cancelRuns(tx, { runId: id, reason: "The app was stopped." });
    }
  }
  await releaseCancelledRuns(tx, { node: { ...nodes, not: null } });
  const displays = await tx.db.display.updateManyAndReturn({
    where: { node: { ...nodes, not: null } },
    data: { node: null },
    select: { id: true },
  });
  if (displays.length) tx.publish({ type: "deliveries", displayIds: displays.map(({ id }) => id) });
}

/** Releases the work of nodes that no longer have a session, for example because they crashed. */
export async function releaseOrphanedWork(tx: Transaction): Promise<void> {
  const liveNodes = await tx.db.dialect.liveNodes(tx.db);
  await releaseWork(tx, { notIn: [tx.node, ...liveNodes] });
}

/** Releases the calling node's work. The node calls this after it has stopped its runs and deliveries. */
export function releaseOwnWork(tx: Transaction): Promise<void> {
  return releaseWork(tx, { in: [tx.node] });
}

/** Makes this node the one that serves a display. Returns false if another node already serves it. */
export async function claimDisplay({ db, node }: Transaction, id: number): Promise<boolean> {
  const { count } = await db.display.updateMany({ where: { id, OR: [{ node: null }, { node }] }, data: { node } });
  return count > 0;
}

/** Releases a display whose plugin this node cannot run, so that another node can claim it. */
export async function releaseDisplay(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.display.updateMany({ where: { id, node: tx.node }, data: { node: null } });
  if (count) tx.publish({ type: "deliveries", displayIds: [id] });
}

/** Throws unless this node serves the display. A display that has been deleted passes the check. */
export async function assertOwnsDisplay({ db, node }: Transaction, id: number): Promise<void> {
  const display = await db.display.findUnique({ where: { id }, select: { node: true } });
  if (display && display.node !== node) throw new AppError("conflict", `Another node has taken over display ${id}.`);
}
