// `infoagg move-to`, which copies an SQLite store to PostgreSQL.
import { join } from "node:path";
import { Command } from "commander";
import { KEY_FILE } from "@/server/engine/vault";
import { AppError } from "@/server/model/errors";
import { postgresUrl, readSettings } from "@/server/settings";
import type { Copied } from "@/server/store/copy/copy";
import { counted, ProgressLine, print } from "../terminal";
import { warnIfStoreMoved } from "./backup";

async function copyWithProgress(file: string, url: string): Promise<Copied> {
  const { moveToPostgres } = await import("@/server/store/copy/to-postgres");
  using progress = new ProgressLine({ logIfNoTerminal: true });
  return await moveToPostgres(file, url, ({ step, done, total }) => progress.show(step, (100 * done) / total));
}

async function moveTo(address: string): Promise<void> {
  const url = postgresUrl.safeParse(address);
  if (!url.success) throw new AppError("invalid", `The target ${url.error.issues[0]?.message}.`);
  const settings = readSettings(process.env);
  const { dataDir, secret } = settings;
  const [{ existingDatabase }, { lockFolder }] = await Promise.all([
    import("@/server/store/sqlite/file"),
    import("@/server/store/sqlite/connect"),
  ]);
  const file = existingDatabase(dataDir);
  warnIfStoreMoved(settings);

  const adviceIfRunning = "Stop it first, or the items that it collects during the copy would be left behind.";
  using _lock = { [Symbol.dispose]: lockFolder(dataDir, adviceIfRunning) };
  const copied = await copyWithProgress(file, url.data);

  const items = counted(copied.item, "item");
  const providers = counted(copied.provider, "provider");
  const displays = counted(copied.display, "display");
  print(`Copied and verified ${items}, ${providers} and ${displays}. ${file} is unchanged.`);
  const key = secret ? "the same INFOAGG_SECRET" : `INFOAGG_SECRET set to the content of ${join(dataDir, KEY_FILE)}`;
  print(`Start each node with DATABASE_URL set to that URL, ${key}, and this data folder's plugins/ and backups/.`);
}

export function moveToCommand(): Command {
  return new Command("move-to")
    .description("copy the SQLite store to an empty PostgreSQL database, and verify it; the app must be stopped")
    .argument("<address>", "the database's URL, such as postgresql://user:password@host/database")
    .action(moveTo);
}
