// Reads logins and API tokens. The store has only the hashes of their secrets.
import type { Scope } from "../../model/scope";
import type { Login, Page, Token } from "../../model/views";
import type { Db, Rows } from "../db";
import { mapPage, type PageRequest, pageById } from "../paging";

/** The conditions that a login must meet to be valid. */
export type LoginValidity = {
  /** A digest of the current secret key and INFOAGG_PASSWORD. Changing either makes all earlier logins invalid. */
  era: string;
  /** A login that has not been used since this time has expired. */
  seenAfter: Date;
};

export function whereValid({ era, seenAfter }: LoginValidity): Rows.Prisma.LoginWhereInput {
  return { era, lastSeenAt: { gt: seenAfter } };
}

function toLogin({ id, userAgent, address, createdAt, lastSeenAt }: Rows.Login): Login {
  return { id, userAgent, address, createdAt: createdAt.toISOString(), lastSeenAt: lastSeenAt.toISOString() };
}

export function toToken({ id, name, scope, providerId, createdAt, lastUsedAt }: Rows.Token): Token {
  return {
    id,
    name,
    scope: scope as Scope,
    providerId,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  };
}

export async function login(
  db: Db,
  { tokenHash, live }: { tokenHash: string; live: LoginValidity },
): Promise<Login | null> {
  const row = await db.login.findFirst({ where: { tokenHash, ...whereValid(live) } });
  return row && toLogin(row);
}

/** Returns the valid logins, with the most recently used first. */
export async function logins(db: Db, validity: LoginValidity): Promise<Login[]> {
  const rows = await db.login.findMany({ where: whereValid(validity), orderBy: { lastSeenAt: "desc" } });
  return rows.map(toLogin);
}

export async function token(db: Db, tokenHash: string): Promise<Token | null> {
  const row = await db.token.findUnique({ where: { tokenHash } });
  return row && toToken(row);
}

export async function tokens(db: Db, page: PageRequest): Promise<Page<Token>> {
  const rows = await pageById(page, (query) => db.token.findMany(query));
  return mapPage(rows, toToken);
}

/** Returns the ids of all logins and tokens, so that the open streams of any that were revoked can be closed. */
export async function credentialIds(db: Db): Promise<Record<"login" | "token", number[]>> {
  const loginRows = await db.login.findMany({ select: { id: true } });
  const tokenRows = await db.token.findMany({ select: { id: true } });
  return { login: loginRows.map(({ id }) => id), token: tokenRows.map(({ id }) => id) };
}
