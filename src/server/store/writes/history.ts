import { LIMITS } from "../../model/limits";
import { type Db, sql } from "../db";

export async function trimRuns(db: Db, providerId: number): Promise<void> {
  await db.execute(sql`DELETE FROM "Run" WHERE "providerId" = ${providerId} AND "openFor" IS NULL AND "id" <=
    (SELECT "id" FROM "Run" WHERE "providerId" = ${providerId} ORDER BY "id" DESC LIMIT 1 OFFSET ${LIMITS.runsKept})`);
}

/** The items stay. Only the offer to send them again goes. */
export async function trimSetAside(db: Db): Promise<void> {
  for (const { displayId } of await db.delivery.groupBy({ by: ["displayId"], where: { setAside: true } })) {
    const where = { displayId, setAside: true };
    const first = await db.delivery.findFirst({ where, orderBy: { id: "desc" }, skip: LIMITS.setAsideKept });
    if (first) await db.delivery.deleteMany({ where: { ...where, id: { lte: first.id } } });
  }
}
