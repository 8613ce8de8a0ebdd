import type { Scope } from "../../model/scope";
import type { Page, Token } from "../../model/views";
import type { Db, Rows } from "../db";
import { mapPage, type PageRequest, pageById } from "../paging";

export function tokenOf({ id, name, scope, providerId, createdAt, lastUsedAt }: Rows.Token): Token {
  return {
    id,
    name,
    scope: scope as Scope,
    providerId,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  };
}

export async function token(db: Db, tokenHash: string): Promise<Token | null> {
  const row = await db.token.findUnique({ where: { tokenHash } });
  return row && tokenOf(row);
}

export async function tokens(db: Db, page: PageRequest): Promise<Page<Token>> {
  return mapPage(await pageById(page, (query) => db.token.findMany(query)), tokenOf);
}
