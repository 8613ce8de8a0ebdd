import { notFound } from "../../model/errors";
import { type LiveLogins, whereLive } from "../reads/logins";
import type { Transaction } from "../transaction";
import { saveSetting } from "./system";

type NewLogin = { tokenHash: string; userAgent?: string; address: string | null; live: LiveLogins };

/** It also forgets the logins that have lapsed. */
export async function createLogin(tx: Transaction, { live, ...login }: NewLogin): Promise<void> {
  await tx.db.login.deleteMany({ where: { NOT: whereLive(live) } });
  await tx.db.login.create({ data: { ...login, era: live.era, createdAt: tx.now, lastSeenAt: tx.now } });
  tx.changed("logins");
}

export async function touchLogin({ db, now }: Transaction, id: number): Promise<void> {
  await db.login.updateMany({ where: { id }, data: { lastSeenAt: now } });
}

export async function endLogin(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.login.deleteMany({ where: { id } })).count) throw notFound("login", id);
  tx.changed("logins");
}

export async function endLogins(tx: Transaction, { keep }: { keep?: number }): Promise<void> {
  await tx.db.login.deleteMany({ where: { id: { not: keep } } });
  tx.changed("logins");
}

export async function replacePassword(tx: Transaction, { hash, keep }: { hash: string; keep?: number }): Promise<void> {
  await saveSetting(tx, { key: "password", value: hash });
  await endLogins(tx, { keep });
}
