// Writes the secrets that grant access to the app: the password, logins, API tokens and the keys in secret URLs.
import { randomBytes } from "node:crypto";
import { notFound } from "../../model/errors";
import type { Token } from "../../model/views";
import { type LoginValidity, toToken, whereValid } from "../reads/credentials";
import type { Transaction } from "../transaction";
import { saveSetting } from "./settings";

type NewLogin = { tokenHash: string; userAgent?: string; address: string | null; live: LoginValidity };
type NewToken = Pick<Token, "name" | "scope" | "providerId"> & { tokenHash: string };

/** Returns the unguessable part of a URL that works without a login, such as a published feed's URL. */
export function newUrlKey(): string {
  return randomBytes(24).toString("base64url");
}

/** Creates a login, and deletes the logins that are no longer valid. */
export async function createLogin(tx: Transaction, { live, ...login }: NewLogin): Promise<void> {
  await tx.db.login.deleteMany({ where: { NOT: whereValid(live) } });
  await tx.db.login.create({ data: { ...login, era: live.era, createdAt: tx.now, lastSeenAt: tx.now } });
  tx.changed("logins");
}

export async function touchLogin({ db, now }: Transaction, id: number): Promise<void> {
  await db.login.updateMany({ where: { id }, data: { lastSeenAt: now } });
}

export async function endLogin(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.login.deleteMany({ where: { id } });
  if (!count) throw notFound("login", id);
  tx.changed("logins");
}

/** Ends every login except the one with the id `keep`. */
export async function endLogins(tx: Transaction, { keep }: { keep?: number }): Promise<void> {
  await tx.db.login.deleteMany({ where: { id: { not: keep } } });
  tx.changed("logins");
}

/** Stores a new password's hash, and ends every login except the one with the id `keep`. */
export async function replacePassword(tx: Transaction, { hash, keep }: { hash: string; keep?: number }): Promise<void> {
  await saveSetting(tx, { key: "password", value: hash });
  await endLogins(tx, { keep });
}

export async function createToken(tx: Transaction, fields: NewToken): Promise<Token> {
  tx.changed("tokens");
  return toToken(await tx.db.token.create({ data: { ...fields, createdAt: tx.now } }));
}

export async function touchToken(tx: Transaction, id: number): Promise<void> {
  await tx.db.token.updateMany({ where: { id }, data: { lastUsedAt: tx.now } });
}

export async function revokeToken(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.token.deleteMany({ where: { id } });
  if (!count) throw notFound("token", id);
  tx.changed("tokens");
}
