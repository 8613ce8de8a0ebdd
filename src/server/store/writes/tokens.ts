import { notFound } from "../../model/errors";
import type { Token } from "../../model/views";
import { tokenOf } from "../reads/tokens";
import type { Transaction } from "../transaction";

type NewToken = Pick<Token, "name" | "scope" | "providerId"> & { tokenHash: string };

export async function createToken(tx: Transaction, fields: NewToken): Promise<Token> {
  tx.changed("tokens");
  return tokenOf(await tx.db.token.create({ data: { ...fields, createdAt: tx.now } }));
}

export async function touchToken(tx: Transaction, id: number): Promise<void> {
  await tx.db.token.updateMany({ where: { id }, data: { lastUsedAt: tx.now } });
}

export async function revokeToken(tx: Transaction, id: number): Promise<void> {
  if (!(await tx.db.token.deleteMany({ where: { id } })).count) throw notFound("token", id);
  tx.changed("tokens");
}
