// Running runs, and displays that are being served, belong to one node. Only that node can commit work on them.
import { AppError } from "../../model/errors";
import type { Rows } from "../db";
import type { Transaction } from "../transaction";
import { cancelRuns } from "./queue";

/** A cancelled run stays its node's until its plugin has stopped. Then its provider's next run may start anywhere. */
export async function releaseCancelledRuns(tx: Transaction, where: Rows.Prisma.RunWhereInput): Promise<void> {
  const ended = await tx.db.run.updateManyAndReturn({
    where: { ...where, status: "cancelled" },
    data: { node: null },
    select: { providerId: true },
  });
  for (const { providerId } of ended) {
    const next = await tx.db.run.findFirst({ where: { openFor: providerId, status: "queued" }, select: { id: true } });
    if (next) tx.runChanged(next.id);
  }
}

/** Collection goes back to its place in the queue, and resumes from its state. The other runs end. */
async function release(tx: Transaction, node: { in: number[] } | { notIn: number[] }): Promise<void> {
  for (const { id, kind } of await tx.db.run.findMany({
    where: { status: "running", node },
    select: { id: true, kind: true },
  })) {
    if (kind === "scheduled" || kind === "background") {
      await tx.db.run.updateMany({ where: { id }, data: { status: "queued", startedAt: null, node: null } });
      tx.runChanged(id);
    } else await cancelRuns(tx, { runId: id, reason: "The app was stopped." });
  }
  await releaseCancelledRuns(tx, { node: { ...node, not: null } });
  const displays = await tx.db.display.updateManyAndReturn({
    where: { node: { ...node, not: null } },
    data: { node: null },
    select: { id: true },
  });
  if (displays.length) tx.publish({ type: "deliveries", displayIds: displays.map(({ id }) => id) });
}

/** Frees the work of nodes that are gone. */
export async function releaseOrphanedWork(tx: Transaction): Promise<void> {
  await release(tx, { notIn: [tx.node, ...(await tx.db.dialect.liveNodes(tx.db))] });
}

/** For a node that has stopped working. */
export function releaseOwnWork(tx: Transaction): Promise<void> {
  return release(tx, { in: [tx.node] });
}

/** Gives whether the display is now this node's to serve. */
export async function claimDisplay({ db, node }: Transaction, id: number): Promise<boolean> {
  return (await db.display.updateMany({ where: { id, OR: [{ node: null }, { node }] }, data: { node } })).count > 0;
}

/** For a node that cannot run the display's plugin. Another may. */
export async function releaseDisplay(tx: Transaction, id: number): Promise<void> {
  if ((await tx.db.display.updateMany({ where: { id, node: tx.node }, data: { node: null } })).count)
    tx.publish({ type: "deliveries", displayIds: [id] });
}

export async function assertOwnsDisplay({ db, node }: Transaction, id: number): Promise<void> {
  const display = await db.display.findUnique({ where: { id }, select: { node: true } });
  if (display && display.node !== node) throw new AppError("conflict", `Another node has taken display ${id} over.`);
}
