import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaClient } from "../generated/sqlite/client";

export async function openSqlite(file: string, { readonly }: { readonly: boolean }): Promise<PrismaClient> {
  const prisma = new PrismaClient({ adapter: new PrismaBetterSqlite3({ url: file, readonly, fileMustExist: true }) });
  // In WAL mode only FULL syncs each commit, which is what carries an acknowledged write through a power cut.
  if (!readonly) await prisma.$executeRawUnsafe("PRAGMA synchronous = FULL");
  return prisma;
}
