import type { Login } from "../../model/views";
import type { Db, Rows } from "../db";

/** What a login must meet to count. */
export type LiveLogins = { era: string; seenAfter: Date };

export function whereLive({ era, seenAfter }: LiveLogins): Rows.Prisma.LoginWhereInput {
  return { era, lastSeenAt: { gt: seenAfter } };
}

function loginOf({ id, userAgent, address, createdAt, lastSeenAt }: Rows.Login): Login {
  return { id, userAgent, address, createdAt: createdAt.toISOString(), lastSeenAt: lastSeenAt.toISOString() };
}

export async function login(db: Db, wanted: { tokenHash: string; live: LiveLogins }): Promise<Login | null> {
  const row = await db.login.findFirst({ where: { tokenHash: wanted.tokenHash, ...whereLive(wanted.live) } });
  return row && loginOf(row);
}

export async function logins(db: Db, live: LiveLogins): Promise<Login[]> {
  return (await db.login.findMany({ where: whereLive(live), orderBy: { lastSeenAt: "desc" } })).map(loginOf);
}

export async function callerIds(db: Db): Promise<Record<"login" | "token", number[]>> {
  const onlyId = { select: { id: true } } as const;
  return {
    login: (await db.login.findMany(onlyId)).map(({ id }) => id),
    token: (await db.token.findMany(onlyId)).map(({ id }) => id),
  };
}
