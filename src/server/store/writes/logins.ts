import type { Transaction } from "../transaction";

export async function createLogin(
  { db, now }: Transaction,
  login: { tokenHash: string; userAgent?: string },
): Promise<void> {
  await db.login.create({ data: { ...login, createdAt: now, lastSeenAt: now } });
}

export async function touchLogin({ db, now }: Transaction, id: number): Promise<void> {
  await db.login.updateMany({ where: { id }, data: { lastSeenAt: now } });
}

/** With no id, it ends them all. */
export async function endLogins({ db }: Transaction, { id }: { id?: number }): Promise<void> {
  await db.login.deleteMany({ where: { id } });
}
