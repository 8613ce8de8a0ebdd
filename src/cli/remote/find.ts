import { AppError } from "@/server/model/errors";
import type { Client } from "./client";

type Kind = "provider" | "display" | "folder" | "dashboard";
export type Scope = { provider?: string; folder?: string; display?: string };

/** Digits are an id, and need no right to read. Anything else is a name, in any case if that leaves only one. */
export async function idOf(client: Client, kind: Kind, given: string): Promise<number> {
  if (/^\d+$/.test(given)) return Number(given);
  const all = await client.list<{ id: number; name: string }>(`/${kind}s`).catch((error) => {
    if (error.code !== "forbidden") throw error;
    throw new AppError("forbidden", `This token may not look names up. Give the ${kind}'s id.`);
  });
  const exact = all.filter(({ name }) => name === given);
  const found = exact.length ? exact : all.filter(({ name }) => name.toLowerCase() === given.toLowerCase());
  if (!found[0]) throw new AppError("not-found", `There is no ${kind} "${given}".`);
  if (found.length === 1) return found[0].id;
  const ids = found.map(({ id }) => id).join(", ");
  throw new AppError("invalid", `Several ${kind}s are named "${given}". Give one of their ids: ${ids}.`);
}

export async function optionalIdOf(client: Client, kind: Kind, given?: string): Promise<number | undefined> {
  return given === undefined ? undefined : idOf(client, kind, given);
}

export async function idsOf(client: Client, scope: Scope): Promise<{ [Key in keyof Scope]: number }> {
  return {
    provider: await optionalIdOf(client, "provider", scope.provider),
    folder: await optionalIdOf(client, "folder", scope.folder),
    display: await optionalIdOf(client, "display", scope.display),
  };
}
