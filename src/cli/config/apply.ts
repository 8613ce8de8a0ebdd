import type { Change } from "@/server/api/configuration/document";
import { AppError } from "@/server/model/errors";
import type { Client } from "../remote/client";
import type { ConfigFile } from "./read";

export async function applyFile(
  client: Client,
  file: ConfigFile,
  options: { dryRun?: boolean; prune?: boolean } = {},
): Promise<Change[]> {
  try {
    return (await client.send<{ changes: Change[] }>("PUT", "/config", { config: file.content, ...options })).changes;
  } catch (error) {
    throw error instanceof AppError && error.code === "invalid" && error.fields ? file.explain(error.fields) : error;
  }
}
