import { LIMITS } from "../../model/limits";
import { type Db, sql } from "../db";

/**
 * Keeps a provider's newest runs, and any older one that had not finished when the first of those was queued. So a long
 * import or a listener is not trimmed while it runs, nor as soon as it ends.
 */
export async function trimRuns(db: Db, providerId: number): Promise<void> {
  const oldestKept = sql`FROM "Run" WHERE "providerId" = ${providerId} ORDER BY "id" DESC LIMIT 1 OFFSET ${LIMITS.runsKept - 1}`;
  await db.execute(sql`DELETE FROM "Run" WHERE "providerId" = ${providerId}
    AND "id" < (SELECT "id" ${oldestKept}) AND "finishedAt" <= (SELECT "queuedAt" ${oldestKept})`);
}

/** The items stay. Only the offer to send them again goes. Returns the displays that lost some. */
export async function trimDeadLetters(db: Db): Promise<{ id: number; name: string }[]> {
  const displays = await db.display.findMany({
    where: { deliveries: { some: { setAside: true } } },
    select: { id: true, name: true },
  });
  const trimmed = [];
  for (const display of displays) {
    const where = { displayId: display.id, setAside: true };
    const first = await db.delivery.findFirst({ where, orderBy: { id: "desc" }, skip: LIMITS.deadLettersKept });
    if (!first) continue;
    await db.delivery.deleteMany({ where: { ...where, id: { lte: first.id } } });
    trimmed.push(display);
  }
  return trimmed;
}
